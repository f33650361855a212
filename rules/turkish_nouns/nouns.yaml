# Each line is tested in both directions. A form after ~ must not come out.

Config:
  hfst:
    Gen: build/generator.hfst

Tests:
  Vowel harmony:
    ev+N+Pl+Nom: [evler, ~evlar]
    okul+N+Pl+Acc: okulları
    kız+N+Sg+Acc: kızı
    göz+N+Sg+Poss1Pl+Dat: gözümüze
    kuş+N+Sg+Poss1Sg+Gen: kuşumun

  After a vowel:
    araba+N+Sg+Dat: arabaya
    kedi+N+Sg+Gen: kedinin
    köprü+N+Sg+Acc: köprüyü
    kutu+N+Sg+Poss1Pl+Nom: kutumuz

  Consonants:
    at+N+Sg+Loc: [atta, ~atda]
    at+N+Sg+Acc: atı
    ağaç+N+Sg+Dat: ağaca
    ağaç+N+Sg+Abl: ağaçtan
    çocuk+N+Sg+Poss1Sg+Loc: çocuğumda
    kanat+N+Sg+Acc: kanadı
    kitap+N+Sg+Acc: [kitabı, ~kitapı]
    kitap+N+Pl+Poss1Sg+Abl: kitaplarımdan
    köpek+N+Sg+Gen: köpeğin
    köpek+N+Sg+Poss2Sg+Nom: köpeğin
