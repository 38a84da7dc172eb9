"""What a lab makes its own on its certificates: mark, wording, footer, paper and numbers."""
