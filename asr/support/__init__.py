"""What every package needs: errors, limits, configs, text files and progress."""
