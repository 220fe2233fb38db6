"""Teaches the label SHIP in two ways, by rules and by a new model, and scores both."""

import phraser

rules = phraser.learn("corpora/ships.marked")
trained = phraser.train("corpora/ships.marked")
for recognizer in (phraser.load(rules=rules), trained):
    print("F1", phraser.evaluate("corpora/ships-test.marked", recognizer)["f1"])
