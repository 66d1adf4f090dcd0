"""How far can I go?"""
