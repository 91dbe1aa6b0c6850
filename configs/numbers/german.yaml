# How German speakers say numbers. Transcripts part the compounds, as in "drei und zwanzig".
# The words of single digits come from model.numerals: null, eins, zwei, zwo, drei and so on.
unit: [zwei = 2, zwo = 2, drei = 3, vier = 4, fünf = 5, sechs = 6, sieben = 7, acht = 8, neun = 9]
count:
  - <unit> = $1
  - ein = 1
  - eine = 1
tens:
  [zwanzig = 2, dreißig = 3, vierzig = 4, fünfzig = 5, sechzig = 6, siebzig = 7, achtzig = 8,
   neunzig = 9]
pair:
  - zehn = 10
  - elf = 11
  - zwölf = 12
  - dreizehn = 13
  - vierzehn = 14
  - fünfzehn = 15
  - sechzehn = 16
  - siebzehn = 17
  - achtzehn = 18
  - neunzehn = 19
  - <tens> = $1 0
  - <count> und <tens> = $2 $1
million: [million =, millionen =]
milliarde: [milliarde =, milliarden =]

# What counts thousands or millions: exactly two digits or three, with leading zeros.
count_2:
  - <pair> = $1
  - <count> = 0 $1
  - eins = 01
count_3:
  - <count_2> = 0 $1
  - <count> hundert = $1 00
  - <count> hundert und? <count_2> = $1 $2

# The end of an amount: exactly so many digits, with leading zeros.
last_2:
  - <pair> = $1
  - und <count_2> = $1
  - <unit> = 0 $1 (rare)  # amid more digits, "acht hundert fünf" is 800 5
  - eins = 01 (rare)
last_3:
  - <last_2> = 0 $1
  - <count> hundert = $1 00
  - <count> hundert <last_2> = $1 $2
last_6:
  - <last_3> = 000 $1
  - <count_3> tausend = $1 000
  - <count_3> tausend <last_3> = $1 $2
last_9:
  - <last_6> = 000 $1
  - <count_3> <million> = $1 000000
  - <count_3> <million> <last_6> = $1 $3

# The start of an amount, with no leading zeros.
under_100:
  - <count> = $1
  - <pair> = $1
under_1000:
  - <under_100> = $1
  - <count> hundert = $1 00
  - <count> hundert und? <count_2> = $1 $2
  - hundert = 100 (weight 0.1)
  - hundert und? <count_2> = 1 $1 (weight 0.1)

# A word of scale with what follows it, and then what comes before it.
hundreds:
  - hundert = 00
  - hundert <last_2> = $1
thousands:
  - tausend = 000
  - tausend <last_3> = $1
large:
  - <thousands> = $1
  - <million> = 000000
  - <million> <last_6> = $2
  - <milliarde> = 000000000
  - <milliarde> <last_9> = $2
group:  # as within a telephone number
  - <under_100> <hundreds> = $1 $2
  - <under_100> <thousands> = $1 $2
  - <hundreds> = 1 $1 (weight 0.1)
  - <thousands> = 1 $1 (weight 0.1)
amount:
  - <group> = $1
  - <under_1000> <large> = $1 $2
  - <large> = 1 $1 (weight 0.1)

number:
  - doppel <digit> = $1 $1
  - <pair> = $1
  - <group> = $1
  - <amount> = $1 (amount)
