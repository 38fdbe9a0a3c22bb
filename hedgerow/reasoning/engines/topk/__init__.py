"""`select ... where ... order by ... limit`: conjunctive queries with a score, run in SQL."""
