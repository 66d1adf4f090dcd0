"""Who wins where?"""
