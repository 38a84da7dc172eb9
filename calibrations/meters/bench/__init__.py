"""What the bench's page needs: how far a job has come, and the entry of its next run."""
