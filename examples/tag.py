"""Tags texts with the built-in model and one rule, and explains the result."""

import phraser

recognizer = phraser.load(rules='(def-name SHIP "Golden Hind")', confidence=True)
texts = ["Francis Drake brought the Golden Hind home to Plymouth.", "That was in 1580."]
for entities in recognizer.pipe(texts):
    for entity in entities:
        print(entity.label, entity.start, entity.end, entity.text, entity.confidence)
print(recognizer.explain(texts[0], why="home"))
