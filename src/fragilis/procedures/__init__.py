"""The procedures, one folder each, and beside the folders what they share. `interface` says what a folder holds."""
