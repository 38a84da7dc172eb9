"""Stored procedures and meter models, and the receiving of meters that makes a job from them."""
