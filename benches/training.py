"""The time to train each tagger and to tag with it, beside CRFsuite in the same run."""

from common import Bench, header, row, seconds, sentences, write_columns
from speed import ONE_CORE, peak_megabytes

TAGGERS = ["nymble --max-rules 0", "nymble", "chunk", "perceptron", "network --max-rules 0"]


def main(bench: Bench) -> None:
    train, test = (bench.split("en-conll2003", split) for split in ("train", "test"))
    text = write_columns(bench.work / "text.conll", sentences(train) + sentences(test))
    model, crf = bench.work / "model.phraser", bench.work / "crf"
    their_training = seconds(*bench.peer("crf"), "train", train, crf)
    their_tagging = seconds(*ONE_CORE, *bench.peer("crf"), "tag", crf, text)
    header("en-conll2003", "training, seconds", "× CRFsuite's time", "tagging, × CRFsuite's speed")
    row("CRFsuite", their_training, "", "")
    training = (bench.phraser, "train", train, "-o", model, "--ignore-pos", "--tagger")
    tagging = (*ONE_CORE, bench.phraser, "tag", text, "-m", model, "--to=conll")
    for tagger in TAGGERS:
        took = seconds(*training, *tagger.split())
        speed = their_tagging / seconds(*tagging, repeats=3)
        row(f"`--tagger {tagger}`", took, took / their_training, f"{speed:.1f}")
    peak = peak_megabytes(*training, "none", "--max-rules", 200)
    print(f"\nLearning 200 rules with no tagger takes {peak:.0f} MB at the peak.")
