"""Reading tables as people save them, writing results, and saving measures."""
