"""SPL graphs, the PCSP solver and instance files. Nothing here knows of C."""
