# How English speakers say numbers. Each line is "what is said = what is written".
# <name> is any line of an earlier class, and <digit> any word of model.numerals; $1 and $2 are what
# the first and second of them write. A string is any sequence of the last class's lines.
unit: [one = 1, two = 2, three = 3, four = 4, five = 5, six = 6, seven = 7, eight = 8, nine = 9]
tens:
  [twenty = 2, thirty = 3, forty = 4, fifty = 5, sixty = 6, seventy = 7, eighty = 8, ninety = 9]
pair:
  - ten = 10
  - eleven = 11
  - twelve = 12
  - thirteen = 13
  - fourteen = 14
  - fifteen = 15
  - sixteen = 16
  - seventeen = 17
  - eighteen = 18
  - nineteen = 19
  - <tens> = $1 0
  - <tens> <unit> = $1 $2
lakh: [lakh =, lakhs =, lac =]
crore: [crore =, crores =]

# What counts thousands, lakhs or millions: exactly two digits or three, with leading zeros.
count_2:
  - <pair> = $1
  - <unit> = 0 $1
after_hundred:
  - <count_2> = $1
  - and <count_2> = $1
count_3:
  - <count_2> = 0 $1
  - <unit> hundred = $1 00
  - <unit> hundred <after_hundred> = $1 $2

# The end of an amount: exactly so many digits, with leading zeros.
last_2:
  - <pair> = $1
  - and <count_2> = $1
  - <unit> = 0 $1 (rare)  # amid more digits, "eight hundred five" is 800 5
last_3:
  - <last_2> = 0 $1
  - <unit> hundred = $1 00
  - <unit> hundred <last_2> = $1 $2
last_5:
  - <last_3> = 00 $1
  - <count_2> thousand = $1 000
  - <count_2> thousand <last_3> = $1 $2
last_6:
  - <last_3> = 000 $1
  - <count_3> thousand = $1 000
  - <count_3> thousand <last_3> = $1 $2
last_7:
  - <last_5> = 00 $1
  - <count_2> <lakh> = $1 00000
  - <count_2> <lakh> <last_5> = $1 $3
last_9:
  - <last_6> = 000 $1
  - <count_3> million = $1 000000
  - <count_3> million <last_6> = $1 $2

# The start of an amount, with no leading zeros.
under_100:
  - <unit> = $1
  - <pair> = $1
under_1000:
  - <under_100> = $1
  - <unit> hundred = $1 00
  - <unit> hundred <after_hundred> = $1 $2
  - a? hundred = 100 (weight 0.1)
  - a? hundred <after_hundred> = 1 $1 (weight 0.1)
crores:
  - <under_1000> = $1
  - <under_100> thousand = $1 000
  - <under_100> thousand <count_3> = $1 $2

# A word of scale with what follows it, and then what comes before it.
hundreds:
  - hundred = 00
  - hundred <last_2> = $1
thousands:
  - thousand = 000
  - thousand <last_3> = $1
large:  # seldom said among other numbers; an amount that is said alone has no weights
  - <thousands> = $1
  - thousand <unit> <pair> = $1 $2 (weight 0.000001)  # with "hundred" left out
  - <lakh> = 00000 (weight 0.001)
  - <lakh> <last_5> = $2 (weight 0.001)
  - million = 000000 (weight 0.001)
  - million <last_6> = $1 (weight 0.001)
  - <crore> = 0000000 (weight 0.001)
  - <crore> <last_7> = $2 (weight 0.001)
  - billion = 000000000 (weight 0.001)
  - billion <last_9> = $1 (weight 0.001)
group:  # as within a telephone number
  - <under_100> <hundreds> = $1 $2
  - <under_100> <thousands> = $1 $2
  - a? <hundreds> = 1 $1 (weight 0.1)
  - a? <thousands> = 1 $1 (weight 0.1)
amount:
  - <group> = $1
  - <under_1000> <large> = $1 $2
  - <crores> <crore> = $1 0000000 (weight 0.001)
  - <crores> <crore> <last_7> = $1 $3 (weight 0.001)
  - a? <large> = 1 $1 (weight 0.1)

number:
  - nought = 0 (weight 0.02)
  - naught = 0 (weight 0.02)
  - double <digit> = $1 $1 (weight 0.1)
  - triple <digit> = $1 $1 $1 (weight 0.02)
  - double nought = 00 (weight 0.002)
  - triple nought = 000 (weight 0.0004)
  - <pair> = $1
  - <group> = $1
  - <amount> = $1 (amount)  # so "eight hundred five", with nothing more, is 805
