# The languages that eSpeak NG has a voice for, by their BCP 47 codes.
names:
  {af: Afrikaans, am: Amharic, an: Aragonese, ar: Arabic, as: Assamese, az: Azerbaijani,
   ba: Bashkir, be: Belarusian, bg: Bulgarian, bn: Bengali, bpy: Bishnupriya Manipuri, bs: Bosnian,
   ca: Catalan, cs: Czech, cv: Chuvash, cy: Welsh, da: Danish, de: German, el: Greek, en: English,
   eo: Esperanto, es: Spanish, et: Estonian, eu: Basque, fa: Persian, fi: Finnish, fr: French,
   ga: Irish, gd: Scottish Gaelic, gn: Guarani, gu: Gujarati, hak: Hakka Chinese, haw: Hawaiian,
   he: Hebrew, hi: Hindi, hr: Croatian, ht: Haitian Creole, hu: Hungarian, hy: Armenian,
   hyw: Western Armenian, ia: Interlingua, id: Indonesian, is: Icelandic, it: Italian,
   ja: Japanese, ka: Georgian, kaa: Karakalpak, kk: Kazakh, kl: Greenlandic, kn: Kannada,
   ko: Korean, kok: Konkani, ku: Kurdish, ky: Kyrgyz, la: Latin, lb: Luxembourgish, lt: Lithuanian,
   ltg: Latgalian, lv: Latvian, mi: Māori, mk: Macedonian, ml: Malayalam, mr: Marathi, ms: Malay,
   mt: Maltese, my: Burmese, nb: Norwegian, ne: Nepali, nl: Dutch, nog: Nogai, om: Oromo, or: Odia,
   pa: Punjabi, pap: Papiamento, pl: Polish, pt: Portuguese, qu: Quechua, quc: K'iche',
   ro: Romanian, ru: Russian, sd: Sindhi, shn: Shan, si: Sinhala, sk: Slovak, sl: Slovenian,
   smj: Lule Saami, sq: Albanian, sr: Serbian, sv: Swedish, sw: Swahili, ta: Tamil, te: Telugu,
   th: Thai, ti: Tigrinya, tk: Turkmen, tn: Setswana, tr: Turkish, tt: Tatar, ug: Uyghur,
   uk: Ukrainian, ur: Urdu, uz: Uzbek, vi: Vietnamese, yue: Cantonese, zh: Mandarin Chinese}
# Other codes for them.
aliases: {cmn: zh, in: id, iw: he, "no": nb, zh-hk: yue, zh-mo: yue}
# Codes whose next subtag may name a language of its own, as in zh-yue.
families: [zh]
# eSpeak NG's voices, where they are not the code. A word gets a pronunciation from each.
voices:
  en: [en-us, en]
  es: [es, es-419]
  pt: [pt-br, pt]
  vi: [vi, vi-vn-x-south]
  zh: [cmn]
# Those whose voice misreads common words, so that every word needs its IPA.
misread: [ht, kaa, kok, mt, my, shn, th, tn]
# Those whose numbers are taken from CLDR. Read its words and their sounds before adding one.
in_cldr:
  [af, am, ar, az, be, bg, bs, ca, cs, cy, da, de, el, en, eo, es, et, fa, fi, fr, ga, he, hi, hr,
   hu, hy, id, is, it, ja, ka, kk, kl, ko, ky, lb, lt, lv, mk, ms, mt, my, nb, ne, nl, pl, pt, qu,
   ro, ru, sk, sl, sq, sr, sv, sw, ta, th, tr, uk, vi, yue, zh]
# Sets that would be wrong.
withheld:
  numbers: [my]  # they have no IPA
  letters: [hak, haw, ht, kaa, mi, mt, quc, ug]  # the voice gives their sounds, and not their names
# CLDR's code, where it differs.
cldr: {nb: "no"}
# Regions with number words of their own, and CLDR's code for those.
regions:
  {fa-af: fa_AF, fr-be: fr_BE, fr-bi: fr_BE, fr-cd: fr_BE, fr-ch: fr_CH, fr-rw: fr_BE,
   pt-ao: pt_PT, pt-cv: pt_PT, pt-gw: pt_PT, pt-mo: pt_PT, pt-mz: pt_PT, pt-pt: pt_PT,
   pt-st: pt_PT, pt-tl: pt_PT}
# Those whose built models have been measured on real speech.
measured: [de, en, es, fr, it]
