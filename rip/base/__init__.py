"""What every floor shares: errors, units, files, the cache and limits."""
