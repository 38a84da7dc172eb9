"""Numbers and dates as text, in the user's format or in the format of documents."""
