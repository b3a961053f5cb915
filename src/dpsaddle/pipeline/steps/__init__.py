"""What the workflow's jobs do. Each *step* is a function that writes the outputs of a task."""
