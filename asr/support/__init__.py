"""What every package shares: errors, configs, safe files, the stage cache and parallel work."""
