# How English speakers group digits. Each line is "what is said = the digits that it gives".
# <name> is any line of an earlier class, and <digit> any word of model.numerals; $1 and $2 are the
# digits of the first and second of them. A string is any sequence of the last class's lines.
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
last_two:
  - <pair> = $1
  - and <pair> = $1
  - and <unit> = 0 $1
  - <unit> = 0 $1 (rare)  # "eight hundred five" usually starts 800 5
hundreds:
  - <unit> hundred = $1 00
  - <unit> hundred <last_two> = $1 $2
number:
  - double <digit> = $1 $1
  - triple <digit> = $1 $1 $1
  - <pair> = $1
  - <hundreds> = $1
  - hundred = 100
  - hundred <last_two> = 1 $1
  - <pair> hundred = $1 00
  - thousand = 1000
  - <unit> thousand = $1 000
  - <unit> thousand <last_two> = $1 0 $2
  - <unit> thousand <hundreds> = $1 $2
  - <pair> thousand = $1 000
