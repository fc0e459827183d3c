"""From draft to review to approved.

A run's results never change. The panel's decisions are kept beside it, and `update_run` makes the
run that holds them, which takes the first one's place in review and is the one that is signed.
"""
