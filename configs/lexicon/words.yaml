# What each language's sets of words have beside CLDR's numbers: the digits that it lacks, spoken
# variants, and pronunciations where eSpeak NG errs.
# Each line is as in a user's file: word = written /IPA/ /IPA/.
# This table is MODEL-WRITTEN. No native speaker has checked it.
# `rules` names a file of configs/numbers, which then gives the set `numbers` in place of CLDR.
# `unsaid` are words of those rules that only transcripts need, such as other spellings.
# `misspelt` corrects CLDR's spelling of numbers: regular expressions, and their replacements.
# `spellout` corrects CLDR's rule sets or adds to them, in CLDR's syntax; {a|b} is either of two.
# `phrases` and `fractions` are more lines for plain strings, and for what follows a whole number.
# `amounts` are more lines for whole numbers, such as "twelve hundred".
# `variants` gives, for a text in CLDR's rules, others that people say, parted by |.
# `links` are words such as "and", which may be said or dropped after a hundred or a thousand.
# `plain_below` keeps larger amounts for the type `number`.
# `date` has the words that may stand round a day and a year, more names of `days` and `months`,
# and more rule sets for `years`.
af: {yes-no: [ja = yes, nee = no]}
am:  # eSpeak NG puts a vowel after each consonant
  digits:
    [ዜሮ = 0 /zero/, አንድ /and/, ሦስት /sost/, አምስት /amːɨst/, ስድስት /sɨdːɨst/, ሰባት /səbat/ /səβat/,
     ስምንት /sɨmːɨnt/]
  spellout:  # CLDR has "two ten" for twenty
    spellout-cardinal:
      {10: አስር, 11: አስራ →→, 20: "ሃያ[ →→]", 30: "ሰላሳ[ →→]", 40: "አርባ[ →→]", 50: "ሃምሳ[ →→]",
       60: "ስልሳ[ →→]", 70: "ሰባ[ →→]", 80: "ሰማንያ[ →→]", 90: "ዘጠና[ →→]", 100: "←← መቶ[ →→]",
       1000: "←← ሺ[ →→]", 1000000: "←← ሚሊዮን[ →→]"}
  numbers:
    [አስር /asːɨr/, አስራ /asra/, ሃያ /haja/, ሰላሳ /səlasa/, አርባ /arba/, ሃምሳ /hamsa/ /amsa/,
     ስልሳ /sɨlsa/, ሰባ /səba/, ሰማንያ /səmanja/, ዘጠና /zətʼəna/, መቶ /məto/, ሺ /ʃi/ /ʃih/,
     ሚሊዮን /milijon/, ነጥብ /nətʼɨb/]
an:
  digits:
    [zero = 0, un = 1, dos = 2, tres = 3, quatre = 4, cinco = 5, seis = 6, siet = 7 /sjet/,
     ueito = 8 /wejto/ /ɡwejto/, nueu = 9, uno = 1]
  yes-no: [sí = yes, no = no]
ar:  # eSpeak NG leaves out the short vowels, and reads endings that are silent before a pause
  spellout:  # before a hundred, a count loses its ending
    spellout-numbering: {300: "←%%clipped← مائة[ و→→]"}
    spellout-cardinal-dual: {2000000: "مليونان[ و→%spellout-numbering→]", 3000000: ERROR}
    clipped:
      {3: "{ثلاث|ثلاثة}", 4: "{أربع|أربعة}", 5: "{خمس|خمسة}", 6: "{ست|ستة}", 7: "{سبع|سبعة}",
       8: "{ثمان|ثمانية}", 9: "{تسع|تسعة}"}
  variants: {ألفين: ألفان, مليون: ملايين, إحدى: أحد}
  digits:
    - صفر /sifr/ /sifir/ /sefr/
    - واحد /waːħid/ /waːħed/ /waːħad/
    - إثنان /iθnaːn/ /iθneːn/ /itneːn/ /iθnajn/
    - ثلاثة /θalaːθa/ /talaːta/ /θalaːθah/
    - أربعة /arbaʕa/ /arbaʕah/
    - خمسة /xamsa/ /xamsah/
    - ستة /sitta/ /sittah/ /setta/
    - سبعة /sabʕa/ /sabʕah/
    - ثمانية /θamaːnija/ /tamanja/ /θamaːnijah/
    - تسعة /tisʕa/ /tisʕah/ /tesʕa/
  numbers:
    - عشرة /ʕaʃara/ /ʕaʃra/
    - إحدى /iħda/ /aħada/
    - إثنا /iθna/
    - عشر /ʕaʃar/
    - عشرون /ʕiʃruːn/ /ʕiʃriːn/
    - ثلاثون /θalaːθuːn/ /θalaːθiːn/ /talatiːn/
    - أربعون /arbaʕuːn/ /arbaʕiːn/
    - خمسون /xamsuːn/ /xamsiːn/
    - ستون /sittuːn/ /sittiːn/
    - سبعون /sabʕuːn/ /sabʕiːn/
    - ثمانون /θamaːnuːn/ /θamaːniːn/ /tamaniːn/
    - تسعون /tisʕuːn/ /tisʕiːn/
    - وعشرون /waʕiʃruːn/ /wʕiʃriːn/
    - وثلاثون /waθalaːθuːn/ /wθalaːθiːn/ /wtalatiːn/
    - وأربعون /waʔarbaʕuːn/ /warbaʕiːn/
    - وخمسون /waxamsuːn/ /wxamsiːn/
    - وستون /wasittuːn/ /wsittiːn/
    - وسبعون /wasabʕuːn/ /wsabʕiːn/
    - وثمانون /waθamaːnuːn/ /wθamaːniːn/ /wtamaniːn/
    - وتسعون /watisʕuːn/ /wtisʕiːn/
    - و /wa/ /u/
    - ثلاث /θalaːθ/ /θalaːθu/ /tultu/
    - أربع /arbaʕ/ /arbaʕu/ /rubʕu/
    - خمس /xams/ /xamsu/ /xumsu/
    - ست /sitt/ /sittu/ /suttu/
    - سبع /sabʕ/ /sabʕu/ /subʕu/
    - ثمان /θamaːn/ /θamaːni/ /tumnu/
    - تسع /tisʕ/ /tisʕu/ /tusʕu/
    - أحد /aħad/ /aħada/
    - مليونان /miljuːnaːn/ /maljoːneːn/
    - ألفان /alfaːn/
    - ملايين /malaːjiːn/
    - مائة /miʔa/ /mijːa/ /miːt/
    - مائتان /miʔataːn/ /miʔatajn/ /miteːn/
    - ألف /alf/
    - ألفين /alfajn/ /alfeːn/
    - آلاف /aːlaːf/
    - مليون /miljuːn/ /maljoːn/
    - فاصل /faːsil/
    - ناقص /naːqis/
  yes-no: [نعم = yes /naʕam/, أيوه = yes /ajwa/, لا = no /laː/]
as:
  digits:
    [শূন্য = 0 /xuinːɔ/ /xunjɔ/, এক = 1 /ɛk/, দুই = 2 /dui/, তিনি = 3 /tini/, চাৰি = 4 /saɹi/,
     পাঁচ = 5 /pãs/ /pas/, ছয় = 6 /sɔj/, সাত = 7 /xat/, আঠ = 8 /atʰ/, ন = 9 /nɔ/]
az:
  misspelt: {atmış: altmış, səqsən: səksən}
  digits: [iki /ici/ /itʃi/, səkkiz /sæcːiz/, doqquz /dokːuz/ /doɡːuz/]
  numbers: [altmış /altmɯʃ/ /atmɯʃ/]
ba:
  digits:
    [ноль = 0 /nol/ /nul/, бер = 1, ике = 2, өс = 3, дүрт = 4, биш = 5, алты = 6, ете = 7,
     һигеҙ = 8, туғыҙ = 9]
  yes-no: [эйе = yes /eje/, юҡ = no /juq/]
be:  # CLDR has a Latin i
  misspelt: {i: і}
  variants: {пяцьдзясят: пяцьдзесят}
  yes-no: [так = yes, не = no]
bg: {yes-no: [да = yes, не = no]}
bn:  # CLDR's spellings are not in the library
  digits:
    [শূন্য = 0 /ʃunːo/, এক = 1 /æk/ /ek/, দুই = 2, তিন = 3, চার = 4, পাঁচ = 5 /pãtʃ/ /patʃ/,
     ছয় = 6, সাত = 7 /ʃat/, আট = 8, নয় = 9]
  yes-no: [হ্যাঁ = yes, না = no]
bs:
  misspelt: {jedenaest: jedanaest}
ca:
  variants: {-cent: -cents}
  digits: [un = 1, cinc /siŋk/ /siŋ/]
  letters: [a /a/, e /e/]
  yes-no: [sí = yes, no = no]
cs:
  variants: {milión: milion}
  digits: [jedna = 1, dvě = 2, sedm /sedm/ /sedum/, osm /osm/ /osum/]
  yes-no: [ano = yes, ne = no]
cv:
  digits:
    [нуль = 0 /nul/ /nol/, пӗрре = 1 /pɘrːe/, иккӗ = 2 /ikːɘ/, виҫҫӗ = 3 /viɕːɘ/,
     тӑваттӑ = 4 /təvatːə/, пиллӗк = 5 /pilːɘk/, улттӑ = 6 /ultːə/, ҫиччӗ = 7 /ɕitɕːɘ/,
     саккӑр = 8 /sakːər/, тӑххӑр = 9 /təxːər/]
cy:
  digits: [sero = 0, chwech /xweːx/, wyth /ʊɨθ/ /uiθ/]
da:
  spellout:
    spellout-cardinal-common:
      {100: "{et |}hundrede[ →→]", 1000: "{et |}{tusind|tusinde}[ →→]"}
    spellout-cardinal-neuter:
      {100: "{et |}hundrede[ →→]", 1000: "{et |}{tusind|tusinde}[ →→]"}
  variants: {tusinde: tusind}
  links: [og]
  digits: [en = 1, nul /nɔl/, seks /sɛks/, otte /ɔːdə/]
  yes-no: [ja = yes, nej = no]
de:
  variants: {zwei: zwo}
  links: [und]
  phrases: [doppel <digit> = $1 $1]
  amounts: [<pair> hundert = $1 00, <pair> hundert <unit> = $1 0 $2, <pair> hundert <pair> = $1 $2]
  date: {before_day: [am, der, den], months: {Jänner: 1, Juno: 6, Julei: 7}}
  digits: [zwo = 2, vier /fiːɐ/ /fiːr/, sieben /ziːbən/ /ziːbm/]
  yes-no: [ja = yes, nein = no]
el:
  digits: [εφτά = 7, οχτώ = 8, εννιά = 9, πέντε /pende/ /pede/]
  yes-no: [ναι = yes, όχι = no]
en:
  rules: english
  types: [number, money, date, expiry, time]
  unsaid: [a, lac, naught]
  digits: [oh = 0]
  letters:
    [z /ziː/ /zɛd/, h /eɪtʃ/ /heɪtʃ/,
     alpha = A, bravo = B, charlie = C, delta = D, echo = E, foxtrot = F, golf = G, hotel = H,
     india = I, juliet = J, kilo = K, lima = L /liːmə/, mike = M, november = N, oscar = O,
     papa = P /pɑpə/ /pəpɑ/, quebec = Q /kwəbɛk/ /kɛbɛk/, romeo = R, sierra = S, tango = T,
     uniform = U, victor = V, whiskey = W, x-ray = X, yankee = Y, zulu = Z,
     tree = 3, fife = 5, niner = 9]
  numbers:
    [lakh /lɑk/ /læk/, lakhs /lɑks/ /læks/, crore /kɹɔɹ/ /kɹɔ/ /kəroɖ/, crores /kɹɔɹz/ /kɹɔz/,
     point = ., half /hæf/ /hɑf/ /əhæf/ /əhɑf/, quarter /kwɔɹɾɚ/ /kwɔtə/ /əkwɔɹɾɚ/ /əkwɔtə/,
     and /ænd/ /ənd/ /ən/, am /eɪɛm/, pm /piɛm/, to /tə/ /tʊ/,
     the /ðə/ /ði/, of /əv/ /ɑv/, at /æt/ /ət/,
     paise /paɪseɪ/ /pɛse/, february /fɛbɹuɛɹi/ /fɛbjuɛɹi/ /fɛbɹəɹi/,
     seventy /sɛvənti/ /sɛvəndi/, ninety /naɪnti/ /naɪndi/,
     twenty /twɛnti/ /twɛni/, twentieth /twɛntiəθ/ /twɛniəθ/]
  yes-no: [yes = yes, no = no]
eo:
  spellout: {spellout-cardinal: {1000000: "{miliono|unu miliono}[ →→]"}}
  letters: [y /ipsilono/]
es:
  date: {before_day: [el], before_year: [del]}
  letters: [y /i/ /je/ /iɣɾjeɣa/]
  yes-no: [sí = yes, no = no]
et:
  digits: [null /nulː/]
eu:
  digits:
    [zero = 0, bat = 1, bi = 2, hiru = 3, lau = 4, bost = 5, sei = 6, zazpi = 7, zortzi = 8,
     bederatzi = 9, huts = 0]
  yes-no: [bai = yes, ez = no]
fa:
  digits:
    - صفر /sefr/ /sef/
    - چهار /tʃæhɑr/ /tʃɑhɑr/ /tʃɑr/
    - شش /ʃeʃ/ /ʃiʃ/
    - نه /noh/ /no/
  numbers: [و /o/ /væ/]
  yes-no: [بله = yes /bæle/, آره = yes /ɑre/, خیر = no /xejr/]
fi: {yes-no: [kyllä = yes, joo = yes, ei = no]}
fr:
  date: {before_day: [le]}
  digits: [un /œ̃/, quatre /katʁ/ /kat/, huit /ɥit/ /yit/]
  numbers:  # before a consonant, quatre gains a vowel, and six and huit lose their ends
    [vingt /vɛ̃/ /vɛ̃t/, dix /dis/ /diz/ /di/, quatre /katʁ/ /kat/ /katʁə/, six /sis/ /si/,
     huit /ɥit/ /yit/ /ɥi/, août /ut/ /u/]
  yes-no: [oui = yes, non = no]
ga:
  digits: [a haon /ə heːn/ /ə hiːn/, a dó /ə doː/, a cúig /ə kuːɟ/, a naoi /ə niː/ /ə neː/]
  numbers: [haon /heːn/ /hiːn/, naoi /niː/ /neː/, caoga /keːɡə/ /kiːɡə/, deich /dʲɛç/ /dʒɛ/]
  letters: [a /eɪ/ /aː/, i /aɪ/, o /oː/, s /ɛs/]
gd:
  digits:
    [neoni = 0 /ɲɔːni/, aon = 1 /ɯːn/, dà = 2 /taː/, trì = 3 /triː/, ceithir = 4 /kʰʲehɪr/,
     còig = 5 /kʰoːkʲ/, sia = 6 /ʃiə/, seachd = 7 /ʃɛxk/, ochd = 8 /ɔxk/, naoi = 9 /nɯi/,
     dhà = 2 /ɣaː/]
  letters: [s /ɛs/]
gn:
  digits:
    [mba'eve = 0 /mbaʔeʋe/, peteĩ = 1, mokõi = 2, mbohapy = 3, irundy = 4 /iɾundɨ/, po = 5,
     poteĩ = 6, pokõi = 7, poapy = 8, porundy = 9 /poɾundɨ/, cero = 0 /seɾo/]
gu:  # CLDR has no rules for it
  digits:
    - શૂન્ય = 0 /ʃunjə/
    - એક = 1
    - બે = 2
    - ત્રણ = 3
    - ચાર = 4
    - પાંચ = 5 /pãtʃ/ /pantʃ/
    - છ = 6 /tʃʰə/ /tʃʰʌ/
    - સાત = 7
    - આઠ = 8
    - નવ = 9 /nʌv/ /nʌw/
  yes-no: [હા = yes, ના = no]
hak:
  digits:
    [零 = 0 /laŋ/, 一 = 1 /it/ /jit/, 二 = 2 /ɲi/ /ŋi/, 三 = 3 /sam/, 四 = 4 /si/ /ɕi/, 五 = 5 /ŋ/,
     六 = 6 /liuk/, 七 = 7 /tsʰit/ /tɕʰit/, 八 = 8 /pat/, 九 = 9 /kiu/]
haw:
  digits:
    [ʻole = 0, ʻekahi = 1, ʻelua = 2, ʻekolu = 3, ʻehā = 4, ʻelima = 5, ʻeono = 6, ʻehiku = 7,
     ʻewalu = 8 /ʔewalu/ /ʔevalu/, ʻeiwa = 9 /ʔeiva/ /ʔeiwa/]
he:  # eSpeak NG needs vowel points
  variants: {שניים: שנים}
  links: [ו]
  digits:
    - אפס /efes/
    - אחת /axat/
    - שתיים /ʃtajim/
    - שלוש /ʃaloʃ/
    - ארבע /aʁba/
    - חמש /xameʃ/
    - שש /ʃeʃ/
    - שבע /ʃeva/
    - שמונה /ʃmone/
    - תשע /teʃa/
  numbers:
    [עשר /eseʁ/, עשרה /esʁe/, שתים /ʃtem/, עשרים /esʁim/, שלושים /ʃloʃim/, ארבעים /aʁbaim/,
     חמישים /xamiʃim/, שישים /ʃiʃim/, שבעים /ʃivim/, שמונים /ʃmonim/, תשעים /tiʃim/,
     ואחת /veaxat/, ושתיים /veʃtajim/, ושלוש /veʃaloʃ/, וארבע /veaʁba/, וחמש /vexameʃ/,
     ושש /veʃeʃ/, ושבע /veʃeva/, ושמונה /veʃmone/, ותשע /veteʃa/, ו /ve/,
     מאה /mea/, מאתיים /matajim/, מאות /meot/, אלף /elef/, אלפיים /alpajim/, אלפים /alafim/,
     מיליון /miljon/, נקודה /nekuda/, מינוס /minus/, אחד /exad/, שניים /ʃnajim/, שני /ʃnej/,
     שתי /ʃtej/, שלושה /ʃloʃa/, ארבעה /aʁbaa/, חמישה /xamiʃa/, שישה /ʃiʃa/, שבעה /ʃiva/,
     תשעה /tiʃa/, שלושת /ʃloʃet/, ארבעת /aʁbaat/, חמשת /xameʃet/, ששת /ʃeʃet/, שבעת /ʃivat/,
     שמונת /ʃmonat/, תשעת /tiʃat/, עשרת /aseʁet/, ינואר /januaʁ/, פברואר /febʁuaʁ/, מרץ /meʁts/,
     אפריל /apʁil/, מאי /maj/, יוני /juni/, יולי /juli/, אוגוסט /oɡust/, ספטמבר /septembeʁ/,
     אוקטובר /oktobeʁ/, נובמבר /novembeʁ/, דצמבר /detsembeʁ/, ב /be/]
  yes-no: [כן = yes /ken/, לא = no /lo/]
hi:
  digits:
    - ज़ीरो = 0 /ziːroː/ /dʒiːroː/
    - पाँच /pãtʃ/ /paːntʃ/
    - छह /tʃʰɛh/ /tʃʰeː/ /tʃʰʌh/
    - नौ /nɔː/ /nʌʊ/
  yes-no: [हाँ = yes, नहीं = no]
hr: {yes-no: [da = yes, ne = no]}
ht:
  digits:
    [zewo = 0 /zewo/, en = 1 /ɛ̃/, de = 2 /de/, twa = 3 /twa/, kat = 4 /kat/, senk = 5 /sɛ̃k/,
     sis = 6 /sis/, sèt = 7 /sɛt/, uit = 8 /ɥit/ /wit/, nèf = 9 /nɛf/, youn = 1 /jun/]
  yes-no: [wi = yes /wi/, non = no /nɔ̃/]
hu:
  digits: [egy /ɛɟː/]
  yes-no: [igen = yes, nem = no]
hyw:
  digits:
    [զերօ = 0, մէկ = 1, երկու = 2, երեք = 3, չորս = 4, հինգ = 5, վեց = 6, եօթը = 7, ութը = 8,
     ինը = 9]
ia:
  digits:
    [zero = 0, un = 1, duo = 2, tres = 3, quatro = 4, cinque = 5 /tsinkwe/ /sinkwe/, sex = 6,
     septe = 7, octo = 8, novem = 9]
id:
  digits: [kosong = 0, empat /əmpat/, enam /ənam/]
  numbers: [belas /bəlas/, sebelas /səbəlas/]
  yes-no: [ya = yes, tidak = no]
is:
  variants: {hundrað: hundruð, millión: milljón, milliónur: milljónir|milljón}
  links: [og]
  misspelt: {sjó: sjö}
  digits: [núll /nul/ /nutl/, tveir /tʰveir/, sex /sɛks/ /sɛxs/]
it:
  links: [e]
  date: {before_day: [il], before_year: [del]}
  yes-no: [sì = yes, no = no]
ja:  # eSpeak NG reads no kanji
  digits:
    [〇 /zero/ /reː/ /marɯ/, 一 /itɕi/, 二 /ni/, 三 /saɴ/, 四 /joɴ/ /ɕi/, 五 /go/, 六 /rokɯ/,
     七 /nana/ /ɕitɕi/, 八 /hatɕi/, 九 /kjɯː/ /kɯ/]
  numbers:
    [十 /dʑɯː/, 百 /çakɯ/ /bjakɯ/ /pjakɯ/, 千 /seɴ/ /zeɴ/, 万 /maɴ/, 億 /okɯ/, 点 /teɴ/, 年 /neɴ/,
     月 /ɡatsɯ/, 日 /nitɕi/, 第 /dai/]
  spellout:
    spellout-cardinal: {x.x: ←←点→→}
    # The forms before 百 and 千 that no digit has.
    spellout-cardinal-clipped: {600: "ろっぴゃく[→%spellout-numbering→]", 700: ERROR,
                                800: "はっぴゃく[→%spellout-numbering→]", 900: ERROR,
                                8000: "はっせん[→%spellout-numbering→]", 9000: ERROR}
  date:
    days: {ついたち: 1, ふつか: 2, みっか: 3, よっか: 4, いつか: 5, むいか: 6, なのか: 7, ようか: 8,
           ここのか: 9, とおか: 10, 十 よっか: 14, はつか: 20, 二十 よっか: 24}
  yes-no: [はい = yes, いいえ = no]
kaa:
  digits:
    [nol = 0 /nol/, bir = 1 /bir/, eki = 2 /jeki/, úsh = 3 /yʃ/, tórt = 4 /tørt/, bes = 5 /bes/,
     altı = 6 /ɑltɯ/, jeti = 7 /ʒeti/, segiz = 8 /seɡiz/, toǵız = 9 /toʁɯz/]
kk:
  spellout:
    spellout-cardinal:
      {100: "{жүз|бір жүз}[ →→]", 1000: "←← мың[ →→]", 1000000: "←← миллион[ →→]"}
kl:
  digits: [qulingiluat = 9]
kn:
  digits:
    [ಸೊನ್ನೆ = 0, ಒಂದು = 1 /ondu/ /wondu/, ಎರಡು = 2 /eraɖu/ /jeraɖu/ /jerɖu/, ಮೂರು = 3,
     ನಾಲ್ಕು = 4 /naːlku/ /naːku/, ಐದು = 5, ಆರು = 6, ಏಳು = 7 /eːɭu/ /jeːɭu/,
     ಎಂಟು = 8 /eɳʈu/ /jeɳʈu/, ಒಂಬತ್ತು = 9 /ombʌtːu/ /wombʌtːu/]
  yes-no: [ಹೌದು = yes, ಇಲ್ಲ = no]
ko:
  date: {months: {유 월: 6, 시 월: 10}}
  digits: [공 = 0 /koŋ/ /ɡoŋ/, 구 /ku/ /ɡu/]
  yes-no: [네 = yes, 예 = yes, 아니요 = no]
kok:
  digits:
    [शून्य = 0 /ʃunjə/, एक = 1 /eːk/, दोन = 2 /doːn/, तीन = 3 /tiːn/, चार = 4 /tʃaːr/,
     पांच = 5 /pãːts/ /pãːtʃ/, स = 6 /sə/ /sɔ/, सात = 7 /saːt/, आठ = 8 /aːʈʰ/, णव = 9 /ɳəʋ/ /nɔʋ/]
ku:
  digits:
    [sifir = 0, yek = 1, du = 2, sê = 3, çar = 4, pênc = 5, şeş = 6, heft = 7, heşt = 8, neh = 9]
  letters: [p /pe/, q /qe/]
  yes-no: [erê = yes, belê = yes, na = no]
ky:
  numbers: [кырк /qɯrq/]
la:
  digits:
    [nulla = 0, unus = 1, duo = 2, tres = 3, quattuor = 4, quinque = 5, sex = 6, septem = 7,
     octo = 8, novem = 9]
  letters: [j /jɔta/, w /duplɛksweː/]
lb:
  digits: [véier /fɛiɐ/]
lt:
  spellout:
    spellout-cardinal-masculine:
      {100: "{šimtas|vienas šimtas}[ →→]", 1000: "{tūkstantis|vienas tūkstantis}[ →→]",
       2000000: "←← {milijonas|milijonai|milijonų}[ →→]"}
    spellout-thousands: {100: "{šimtas|vienas šimtas} →→"}
ltg:
  digits:
    [nulle = 0, vīns = 1, divi = 2, treis = 3, četri = 4, pīci = 5, seši = 6, septeni = 7,
     ostoni = 8, deveni = 9]
lv:
  spellout:
    spellout-cardinal-apart:
      {0: =%spellout-cardinal-masculine=, 100: "{simts|simtu|viens simts}[ →→]",
       200: "←← simti[ →→]", 1000: "←← {tūkstotis|tūkstoši}[ →→]",
       1000000: "←← {miljons|miljoni}[ →→]"}
mi:
  digits:
    [kore = 0, tahi = 1, rua = 2, toru = 3, whā = 4, rima = 5, ono = 6, whitu = 7, waru = 8,
     iwa = 9]
  yes-no: [āe = yes, kāo = no]
ml:
  digits:
    [പൂജ്യം = 0, ഒന്ന് = 1, രണ്ട് = 2 /rʌɳɖɨ/, മൂന്ന് = 3, നാല് = 4, അഞ്ച് = 5 /ʌɲdʒɨ/ /ʌɲtʃɨ/,
     ആറ് = 6, ഏഴ് = 7 /eːɻɨ/ /jeːɻɨ/, എട്ട് = 8 /eʈːɨ/ /jeʈːɨ/, ഒമ്പത് = 9 /ombʌdɨ/ /onbʌdɨ/]
  yes-no: [അതെ = yes, അല്ല = no, ഇല്ല = no]
mr:
  digits:
    [शून्य = 0, एक = 1, दोन = 2, तीन = 3, चार = 4, पाच = 5 /paːts/ /paːtʃ/, सहा = 6, सात = 7,
     आठ = 8, नऊ = 9]
  yes-no: [हो = yes, नाही = no]
ms:
  digits: [sifar = 0]
  numbers: [belas /bəlas/, sebelas /səbəlas/]
  yes-no: [ya = yes, tidak = no]
mt:
  digits:
    [żero /zɛːrɔ/, wieħed /wɪːħɛt/, tnejn /tnɛjn/, tlieta /tlɪːta/, erbgħa /ɛrba/, ħamsa /ħamsa/,
     sitta /sɪtːa/, sebgħa /sɛba/, tmienja /tmɪːnja/, disgħa /dɪsa/]
  numbers:
    [għaxra /aːʃra/, ħdax /ħdaːʃ/, tnax /tnaːʃ/, tlettax /tlɛtːaːʃ/, erbatax /ɛrbataːʃ/,
     ħmistax /ħmɪstaːʃ/, sittax /sɪtːaːʃ/, sbatax /zbataːʃ/, tmintax /tmɪntaːʃ/, dsatax /tsataːʃ/,
     għoxrin /ɔʃriːn/, tletin /tlɛtiːn/, erbgħin /ɛrbɛjn/, ħamsin /ħamsiːn/, sittin /sɪtːiːn/,
     sebgħin /sɛbɛjn/, tmenin /tmɛniːn/, disgħin /dɪsɛjn/, u /u/,
     mija /mija/, mitt /mɪt/, mitejn /mɪtɛjn/, elf /ɛlf/, elfejn /ɛlfɛjn/, elef /ɛlɛf/,
     miljun /mɪljuːn/, miljuni /mɪljuːnɪ/, żewġ /zɛwtʃ/, tliet /tlɪːt/, tlitt /tlɪt/, erbaʼ /ɛrba/,
     ħames /ħamɛs/, sitt /sɪt/, sebaʼ /sɛba/, tmien /tmɪːn/, disaʼ /dɪsa/, għaxar /aːʃar/,
     erbat /ɛrbat/, ħamest /ħamɛst/, sebat /sɛbat/, tmint /tmɪnt/, disat /dɪsat/,
     għaxart /aːʃart/, il /ɪl/,
     waħda /waħda/, punt /pʊnt/, minus /mɪnʊs/, ta /ta/, jannar /janːar/, frar /frar/,
     marzu /martsʊ/, april /aprɪl/, mejju /mɛjːʊ/, ġunju /dʒʊnjʊ/, lulju /lʊljʊ/,
     awwissu /awːɪsːʊ/, settembru /sɛtːɛmbrʊ/, ottubru /ɔtːʊbrʊ/, novembru /nɔvɛmbrʊ/,
     diċembru /dɪtʃɛmbrʊ/]
my:
  misspelt: {ခုနှစ်: ခုနစ်}
  digits:
    [သုည /θouɲa/ /touɲa/, တစ် /tɪʔ/, နှစ် /n̥ɪʔ/ /hnɪʔ/, သုံး /θouɴ/ /touɴ/, လေး /le/, ငါး /ŋa/,
     ခြောက် /tɕʰauʔ/, ခုနစ် /kʰunɪʔ/ /kʰʊɴ/, ရှစ် /ʃɪʔ/, ကိုး /ko/]
nb:
  spellout:
    spellout-cardinal-reale:
      {100: "{hundre|ett hundre|en hundre}[ →→]",
       1000: "{tusen|ett tusen|en tusen}[ →%%and-small→]"}
  variants: {én: en, sju: syv, tjue: tyve, tretti: tredve}
  digits: [syv = 7]
  links: [og]
  yes-no: [ja = yes, nei = no]
ne:
  misspelt: {शुन्य: शून्य, ^तिन$: तीन}
  digits:
    [शून्य /sunːe/ /sunjʌ/, एक /ek/, चार /tsar/ /tʃar/, पाँच /pãts/ /pãtʃ/, छ /tsʰʌ/ /tʃʰʌ/,
     नौ /nʌu/]
nl:
  numbers: [ën /ɛn/ /ən/, en /ɛn/ /ən/]
  digits: [negen /neːɣən/ /neːxə/, zeven /zeːvən/ /zøːvə/]
  yes-no: [ja = yes, nee = no]
nog:
  digits:
    [ноль = 0, бир = 1, эки = 2, уьш = 3 /yʃ/, доьрт = 4 /dørt/, бес = 5, алты = 6,
     ети = 7 /jeti/, сегиз = 8, тогыз = 9 /toʁɯz/]
om:
  digits:
    [zeeroo = 0 /zeːroː/, tokko = 1, lama = 2, sadii = 3, afur = 4, shan = 5,
     jaha = 6 /dʒaha/, torba = 7, saddeet = 8, sagal = 9, duwwaa = 0]
  yes-no: [eeyyee = yes /eːjːeː/, lakki = no]
or:
  digits:
    [ଶୂନ = 0 /sunɔ/, ଏକ = 1, ଦୁଇ = 2, ତିନି = 3, ଚାରି = 4, ପାଞ୍ଚ = 5, ଛଅ = 6, ସାତ = 7, ଆଠ = 8,
     ନଅ = 9, ଶୂନ୍ୟ = 0 /sunjɔ/]
  yes-no: [ହଁ = yes /hɔ̃/, ନା = no]
pa:
  digits:
    [ਸਿਫ਼ਰ = 0, ਇੱਕ = 1, ਦੋ = 2, ਤਿੰਨ = 3, ਚਾਰ = 4, ਪੰਜ = 5, ਛੇ = 6, ਸੱਤ = 7, ਅੱਠ = 8,
     ਨੌਂ = 9 /nɔ̃ː/ /nɔː/, ਜ਼ੀਰੋ = 0 /ziːroː/ /dʒiːroː/]
  yes-no: [ਹਾਂ = yes, ਨਹੀਂ = no]
pap:
  digits:
    [sero = 0, un = 1, dos = 2, tres = 3, kuater = 4, sinku = 5, seis = 6, shete = 7, ocho = 8,
     nuebe = 9, unu = 1]
  yes-no: [si = yes, nò = no]
pl:
  letters: [w /vu/, z /zɛt/]
  yes-no: [tak = yes, nie = no]
pt:
  digits: [meia = 6]
  numbers: [e /i/]
  yes-no: [sim = yes, não = no]
ro:
  variants: {mii: de mii, milioane: de milioane}
  misspelt: {patrusprezece: paisprezece, şasesprezece: şaisprezece, şasezeci: şaizeci}
  yes-no: [da = yes, nu = no]
ru:
  spellout:
    spellout-numbering: {x.x: "←← {запятая|точка} →→"}
  fractions:
    [целых <unit> десятых = . $1, целая <unit> десятых = . $1, целых <inflected> десятых = . $1,
     целых одна десятая = .1, целая одна десятая = .1, целых <pair> сотых = . $1,
     целая <pair> сотых = . $1, целых <unit> сотых = .0 $1, целых <hundreds> тысячных = . $1]
  date:
    after_year: [года, год]
    years: [spellout-ordinal-masculine, spellout-ordinal-masculine-genitive]
  digits: [нуль = 0, девять /dʲevʲɪtʲ/]
  numbers: [десять /dʲesʲɪtʲ/, сорок /sorək/]
  yes-no: [да = yes, нет = no]
sd:
  digits:
    [ٻڙي = 0 /ɓʊɽi/, هڪ = 1 /hɪkʊ/ /hɪk/, ٻه = 2 /ɓə/, ٽي = 3 /ʈeː/, چار = 4 /tʃaːr/,
     پنج = 5 /pʌɲdʒə/ /pʌɲdʒ/, ڇهه = 6 /tʃʰʌhə/ /tʃʰʌh/, ست = 7 /sʌtə/ /sʌt/, اٺ = 8 /ʌʈʰə/ /ʌʈʰ/,
     نو = 9 /nʌʋə/ /nʌʋ/]
shn:
  digits:
    [သုၼ် = 0 /sun/, ၼိုင်ႈ = 1 /nɯŋ/, သွင် = 2 /sɔŋ/, သၢမ် = 3 /saːm/, သီႇ = 4 /siː/,
     ႁႃႈ = 5 /haː/, ႁူၵ်း = 6 /hok/, ၸဵတ်း = 7 /tɕet/ /tset/, ပႅတ်ႇ = 8 /pɛt/, ၵဝ်ႈ = 9 /kaw/]
si:
  digits:
    [බිංදුව = 0 /binduʋə/, එක = 1, දෙක = 2, තුන = 3, හතර = 4, පහ = 5, හය = 6, හත = 7, අට = 8,
     නවය = 9, නමය = 9]
  yes-no: [ඔව් = yes, නැහැ = no /næhæ/ /næː/]
sk: {yes-no: [áno = yes, nie = no]}
sl:  # the unit comes first, as in enaindvajset
  spellout:
    spellout-cardinal-masculine:
      {1: "{ena|en}", 2: "{dva|dve}", 3: "{tri|trije}", 4: "{štiri|štirje}",
       20: "[→%%before-ten→\u00adin\u00ad]dvajset",
       30: "[→%%before-ten→\u00adin\u00ad]←%%before-ten←deset",
       600: "šeststo[ →→]", 1000000: "{milijon|en milijon}[ →→]",
       2000000: "←← {milijon|milijona|milijone|milijoni|milijonov}[ →→]", 2000: "←← tisoč[ →→]"}
    before-ten: {1: ena, 2: dva, 3: tri, 4: štiri, 5: =%spellout-cardinal-masculine=}
sr: {yes-no: [да = yes, не = no]}
sv:
  numbers:  # the tens, as they are read and as they are said
    [tjugo /ɕʉːɡʊ/ /ɕʉːɡɪ/ /ɕʉ/, trettio /trɛtːɪʊ/ /trɛtːɪ/, fyrtio /fœʈːɪʊ/ /fœʈːɪ/,
     femtio /fɛmtɪʊ/ /fɛmtɪ/, sextio /sɛkstɪʊ/ /sɛkstɪ/, sjuttio /xɵtːɪʊ/ /xɵtːɪ/ /ʃɵtːɪ/,
     åttio /ɔtːɪʊ/ /ɔtːɪ/, nittio /nɪtːɪʊ/ /nɪtːɪ/, tio /tiːʊ/ /tiːɛ/]
  date: {before_day: [den]}
  digits: [sju /xʉː/ /ʃʉː/, nio /niːʊ/ /niːɛ/]
  yes-no: [ja = yes, nej = no]
sw:
  digits: [nne /nːe/ /ənːe/]
  yes-no: [ndiyo = yes, hapana = no]
ta:  # the study's eleven words, as they are read and as they are said
  digits:
    - பூச்சியம் = 0 /puːtʃijʌm/
    - பூஜ்யம் /puːdʒjʌm/ /puːdʒijʌm/
    - சுழி = 0 /suɻi/ /tʃuɻi/
    - சுழியம் = 0 /suɻijʌm/
    - ஒன்று /onrɯ/ /ondrɯ/ /oɳɳɯ/
    - இரண்டு /irʌɳɖɯ/ /reɳɖɯ/
    - மூன்று /muːnrɯ/ /muːndrɯ/ /muːɳɯ/
    - நான்கு /naːnɡɯ/ /naːlɯ/
    - ஐந்து /aɪndɯ/ /aɲdʒɯ/
    - ஆறு /aːrɯ/
    - ஏழு /eːɻɯ/ /jeːɻɯ/ /eːɭɯ/
    - எட்டு /eʈʈɯ/ /jeʈʈɯ/
    - ஒன்பது /onbʌdɯ/ /ombʌdɯ/ /ombodɯ/
  spellout:  # a ten, a hundred or a thousand changes its ending when more follows
    spellout-cardinal:
      -x: "{மைனஸ்|கழித்தல்|எதிர்ம} →→"
      21: "{இருபத்தி|இருபது} →→"
      31: "{முப்பத்தி|முப்பது} →→"
      41: "{நாற்பத்தி|நாற்பது} →→"
      51: "{ஐம்பத்தி|ஐம்பது} →→"
      61: "{அறுபத்தி|அறுபது} →→"
      71: "{எழுபத்தி|எழுபது} →→"
      81: "{எண்பத்தி|எண்பது} →→"
      91: "{தொண்ணூற்றி|தொண்ணூறு} →→"
      101: "{நூற்றி|நூறு} →→"
      201: "{இருநூற்றி|இருநூறு} →→"
      301: "{முந்நூற்றி|முந்நூறு} →→"
      400: நானூறு
      401: "{நானூற்றி|நானூறு} →→"
      501: "{ஐநூற்றி|ஐநூறு} →→"
      601: "{அறுநூற்றி|அறுநூறு} →→"
      701: "{எழுநூற்றி|எழுநூறு} →→"
      800: எண்ணூறு
      801: "{எண்ணூற்றி|எண்ணூறு} →→"
      901: "{தொள்ளாயிரத்தி|தொள்ளாயிரம்} →→"
      1001: "←← {ஆயிரத்தி|ஆயிரம்} →→"
      100001: "←← {லட்சத்தி|லட்சம்} →→"
      10000001: "←← {கோடியே|கோடி} →→"
    spellout-cardinal-joined:  # and a count runs into the word for thousand
      0: =%spellout-cardinal=
      1000: "ஆயிரம்"
      1001: "ஆயிரத்தி →→"
      2000: "←%%before-thousand← ஆயிரம்"
      2001: "←%%before-thousand← ஆயிரத்தி →→"
      100000: "←%%before-noun← லட்சம்"
      100001: "←%%before-noun← லட்சத்தி →→"
      10000000: "←%%before-noun← கோடி"
      10000001: "←%%before-noun← கோடியே →→"
    spellout-cardinal-apart:  # with vowel length dropped, ஆறு நூறு sounds as அறுநூறு does
      {200: ←%spellout-cardinal← நூறு, 201: "←%spellout-cardinal← நூற்றி →%spellout-cardinal→",
       900: ERROR}
    spellout-numbering-year: {0: =%spellout-cardinal-joined=}
    before-noun: {1: ஒரு, 2: =%spellout-cardinal=}
    before-thousand:
      {1: ஓர், 2: இரண்ட், 3: "{மூவ்|மூண்}", 4: நால், 5: "{ஐய்|அஞ்ச்}", 6: ஆற், 7: ஏழ், 8: "{எட்ட்|எண்}",
       9: ஒன்பத், 10: பத்த், 11: =%spellout-cardinal=, 20: இருபத், 21: இருபத்தி →→, 30: முப்பத்,
       31: முப்பத்தி →→, 40: நாற்பத், 41: நாற்பத்தி →→, 50: ஐம்பத், 51: ஐம்பத்தி →→, 60: அறுபத்,
       61: அறுபத்தி →→, 70: எழுபத், 71: எழுபத்தி →→, 80: எண்பத், 81: எண்பத்தி →→, 90: தொண்ணூற்,
       91: தொண்ணூற்றி →→}
  numbers:
    - இருபது /irubʌdɯ/
    - இருபத்தி /irubʌtti/ /irubʌttɯ/ /irubʌtt/
    - முப்பது /muppʌdɯ/
    - முப்பத்தி /muppʌtti/ /muppʌttɯ/ /muppʌtt/
    - நாற்பது /naːrpʌdɯ/ /naːppʌdɯ/
    - நாற்பத்தி /naːrpʌtti/ /naːppʌtti/ /naːrpʌtt/
    - ஐம்பது /aɪmbʌdɯ/ /ambʌdɯ/
    - ஐம்பத்தி /aɪmbʌtti/ /ambʌtti/ /aɪmbʌtt/
    - அறுபது /arubʌdɯ/
    - அறுபத்தி /arubʌtti/ /arubʌttɯ/ /arubʌtt/
    - எழுபது /eɻubʌdɯ/
    - எழுபத்தி /eɻubʌtti/ /eɻubʌttɯ/ /eɻubʌtt/
    - எண்பது /eɳbʌdɯ/ /embʌdɯ/
    - எண்பத்தி /eɳbʌtti/ /embʌtti/ /eɳbʌtt/
    - தொண்ணூறு /toɳɳuːrɯ/
    - தொண்ணூற்றி /toɳɳuːtri/ /toɳɳuːtti/ /toɳɳuːtrɯ/
    - நூற்றி /nuːtri/ /nuːtti/ /nuːtrɯ/
    - இருநூற்றி /irunuːtri/ /erʌnuːtti/ /irunuːtrɯ/
    - முந்நூற்றி /munnuːtri/ /munnuːtti/ /munnuːtrɯ/
    - நானூற்றி /naːnuːtri/ /naːnuːtti/ /naːnuːtrɯ/
    - ஐநூற்றி /aɪnuːtri/ /aɪnuːtti/ /aɪnuːtrɯ/
    - அறுநூற்றி /arunuːtri/ /arʌnuːtti/ /arunuːtrɯ/
    - எழுநூற்றி /eɻunuːtri/ /eɻunuːtti/ /eɻunuːtrɯ/
    - எண்ணூற்றி /eɳɳuːtri/ /eɳɳuːtti/ /eɳɳuːtrɯ/
    - தொள்ளாயிரத்தி /toɭɭaːjirʌtti/ /toɭɭaːjirʌttɯ/
    - ஆயிரத்தி /aːjirʌtti/ /aːjirʌttɯ/
    - லட்சத்தி /lʌʈtʃʌtti/ /lʌʈtʃʌttɯ/
  yes-no: [ஆம் = yes, ஆமாம் = yes, இல்லை = no]
te:
  digits:
    [సున్నా = 0, ఒకటి = 1, రెండు = 2, మూడు = 3, నాలుగు = 4, ఐదు = 5, ఆరు = 6, ఏడు = 7,
     ఎనిమిది = 8, తొమ్మిది = 9]
  letters: [r /aːr/]
  yes-no: [అవును = yes, కాదు = no]
th:
  variants: {หนึ่ง: เอ็ด}
  digits:
    [ศูนย์ /suːn/, หนึ่ง /nɯŋ/, สอง /sɔːŋ/, สาม /saːm/, สี่ /siː/, ห้า /haː/, หก /hok/, เจ็ด /tɕet/,
     แปด /pɛːt/, เก้า /kaːw/]
  numbers: [สิบ /sip/, ยี่ /jiː/, เอ็ด /et/, ร้อย /rɔːj/ /lɔːj/, พัน /pʰan/, หมื่น /mɯːn/,
            แสน /sɛːn/, ล้าน /laːn/, ลบ /lop/, จุด /tɕut/, ที่ /tʰiː/, มกราคม /makaraːkʰom/ /mokkaraːkʰom/,
            กุมภาพันธ์ /kumpʰaːpʰan/, มีนาคม /miːnaːkʰom/, เมษายน /meːsaːjon/,
            พฤษภาคม /pʰrɯtsapʰaːkʰom/, มิถุนายน /mitʰunaːjon/, กรกฎาคม /karakadaːkʰom/,
            สิงหาคม /siŋhaːkʰom/, กันยายน /kanjaːjon/, ตุลาคม /tulaːkʰom/,
            พฤศจิกายน /pʰrɯtsatɕikaːjon/, ธันวาคม /tʰanwaːkʰom/]
  yes-no: [ใช่ = yes /tɕʰaj/, ไม่ = no /maj/]
ti:
  digits:
    [ዜሮ = 0 /zero/, ሓደ = 1 /ħadə/ /ħade/, ክልተ = 2 /kɨlɨtːə/, ሰለስተ = 3 /sələstə/,
     ኣርባዕተ = 4 /ʔarbaʕtə/, ሓሙሽተ = 5 /ħamːuʃtə/, ሽዱሽተ = 6 /ʃɨdːuʃtə/,
     ሸውዓተ = 7 /ʃəwʕatːə/ /ʃobʕatːə/, ሸሞንተ = 8 /ʃəmːontə/, ትሽዓተ = 9 /tɨʃʕatːə/, ባዶ = 0 /bado/]
tk:
  digits:
    [nol = 0, bir = 1, iki = 2, üç = 3, dört = 4, bäş = 5, alty = 6, ýedi = 7,
     sekiz = 8 /θekið/ /sekiz/, dokuz = 9 /doquð/ /dokuz/]
  yes-no: [hawa = yes /hawa/, ýok = no]
tn:
  digits:
    [lefela = 0 /lɪfɛla/, nngwe = 1 /ŋwɪ/, pedi = 2 /pedi/, tharo = 3 /tʰarʊ/,
     nne = 4 /nːɛ/ /ənːɛ/, tlhano = 5 /tɬʰanʊ/, thataro = 6 /tʰatarʊ/, supa = 7 /supa/,
     robedi = 8 /rɔbedi/, robongwe = 9 /rɔbʊŋwɪ/]
tr: {yes-no: [evet = yes, hayır = no]}
tt:
  digits:
    [ноль = 0 /nol/ /nul/, бер = 1, ике = 2, өч = 3, дүрт = 4, биш = 5, алты = 6, җиде = 7,
     сигез = 8, тугыз = 9]
  yes-no: [әйе = yes /æje/, юк = no /juq/]
ug:
  digits:
    [نۆل = 0, بىر = 1, ئىككى = 2, ئۈچ = 3, تۆت = 4, بەش = 5, ئالتە = 6, يەتتە = 7, سەككىز = 8,
     توققۇز = 9]
  yes-no: [ھەئە = yes, ياق = no]
uk: {yes-no: [так = yes, ні = no]}
ur:
  digits:
    [صفر = 0 /sɪfər/, ایک = 1, دو = 2, تین = 3, چار = 4, پانچ = 5 /pãːtʃ/ /paːntʃ/,
     چھ = 6 /tʃʰeː/ /tʃʰɛh/, سات = 7, آٹھ = 8, نو = 9 /nɔː/ /nʌʊ/, زیرو = 0 /ziːroː/]
  yes-no: [ہاں = yes, جی ہاں = yes, نہیں = no /nʌhĩː/]
uz:
  digits:
    [nol = 0 /nɔl/, bir = 1, ikki = 2, uch = 3, toʻrt = 4, besh = 5, olti = 6 /ɔlti/, yetti = 7,
     sakkiz = 8, toʻqqiz = 9]
  yes-no: [ha = yes /ha/, yoʻq = no]
vi:
  links: [lẻ, linh]
  variants: {tư: bốn, lăm: nhăm}
  spellout:  # the words of the south, and of everyday speech
    spellout-cardinal:
      x.x: "←← {phẩy|chấm} →→"
      1000: "←← {nghìn|ngàn}[ →%%after-thousand-or-more→]"
    after-hundred: {0: "{lẻ|linh} =%spellout-cardinal="}
    after-thousand-or-more: {0: "{không trăm|} =%%after-hundred="}
  date: {before_day: [ngày, mùng, ngày mùng], before_year: [năm], months: {tháng tư: 4, tháng giêng: 1}}
  digits: [chín /tɕin/ /tɕɨn/]
  yes-no: [vâng = yes, dạ = yes, không = no]
yue: {digits: [五 /ŋ/ /m/], yes-no: [係 = yes, 唔係 = no]}
zh:
  plain_below: 100000000  # without its tone 亿 is 一, so the digits 2 1 would be an amount
  spellout:  # 两 counts hundreds and more, wherever they stand
    spellout-cardinal: {2: "{二|两}"}
  date: {after_day: [号]}
  digits: [零 = 0, 幺 = 1 /jɑu/, 两 = 2 /ljɑŋ/, 一 /ji/ /i/, 二 /ɑɹ/ /ɚ/, 五 /wu/ /u/]
  yes-no: [是 = yes, 对 = yes, 不是 = no, 不对 = no]
