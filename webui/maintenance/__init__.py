"""Looking after an installation's database as a whole: backing up, restoring and pruning."""
