"""Read and check a config file, and list the methods, problems and sizes that it asks to run."""
