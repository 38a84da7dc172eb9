"""Following up with customers: emailing certificates, meters that fall due, and reminders."""
