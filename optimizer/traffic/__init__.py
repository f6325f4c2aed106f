"""The railway as the dispatcher believes it to be, turned into graphs of steps."""
