"""What every page shares: lists, forms, tables, number formats and the frame around them."""
