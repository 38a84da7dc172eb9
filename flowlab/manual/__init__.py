"""The manual in `docs/`, built by MkDocs and served under /help/."""
