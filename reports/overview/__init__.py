"""What a lab looks at each morning: the dashboard, search, and reminders."""
