"""The numbers behind the teaching views."""
