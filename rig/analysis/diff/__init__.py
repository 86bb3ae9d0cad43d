"""What differs between two configs, and on which windows of a log. No verdict."""
