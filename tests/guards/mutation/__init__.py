"""Mutation testing: plants one small fault at a time, and sees whether a test fails."""
