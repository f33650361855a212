# Makes a model of each kind in the current folder, from the samples in the folder $1.
fstc build "$1/devoice.xfst" -o rule.fst
fstc build "$1/verbs.lexc" -o lexicon.fst
fstc cfg compile "$1/commands.cfg" -o pushdown.fst
fstc morph train "$1/verbs.tsv" -o morphology.fst
fstc morph show morphology.fst > paradigms.txt
fstc spell train "$1/pairs.tsv" --lexicon "$1/words.txt" -o spelling.far
fstc spell train "$1/pairs.tsv" --lexicon "$1/words.txt" --method rules --threshold 1 -o rules.far
fstc spell train "$1/pairs.tsv" --method perceptron -o perceptron.far
fstc ngram train "$1/text.txt" --smoothing witten-bell -o ngram.fst
fstc ngram train "$1/text.txt" --smoothing witten-bell --shards 2 --format shards -o sharded
fstc ngram count "$1/text.txt" -o counts.fst
fstc cfg train --trees "$1/train.mrg" --parent --markov 1 --unknown-words -o treebank.pcfg
fstc cfg train --trees "$1/train.mrg" --latent 2 -o latent.pcfg
fstc bitext train "$1/en-es.tsv" -o aligner.json.gz
fstc bitext train "$1/en-es.tsv" --grammar "$1/grammar.txt" -o synchronous.txt
fstc deps train "$1/treebank.conllu" -o dependencies.model
fstc spectral train "$1/values.tsv" --states 2 -o spectral.json
fstc build "$1/verbs.lexc" -o lexicon.hfstol
fstc build "$1/money.grm" -o money.far
fstc tn pack money.far:TAGGER money.far:VERBALIZER -o normalizer.far
fstc morph train "$1/scattered.tsv" -o scattered.fst
fstc tag train "$1/english.conllu" --analyzer lexicon.fst -o tagger.far
fstc spell train --lexicon "$1/animals.dic" -o hunspell.far
fstc g2p train "$1/pronunciations.txt" -o g2p.fst
fstc ngram convert ngram.fst -o ngram.nglm
fstc ngram convert ngram.fst --quantize 8 -o small.nglm
fstc init project
