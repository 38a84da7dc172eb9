"""How today's methods would change the documents that earlier methods computed."""
