"""The compiled part of the emulator: a program as tables of records, and what one sample does to them."""
