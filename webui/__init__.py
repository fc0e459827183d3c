"""What people and programs touch: pages, charts, reports and the command line."""
