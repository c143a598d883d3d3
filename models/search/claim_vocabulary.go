package search

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"tillhook/models/text"
)

// A word's tag is its meaning, whatever the language. Tags are in capitals, which folded text never has, and may end in a value.
// In these lists a space parts two entries, and an underscore the words of one.
var tagged = map[string]string{
	"AND":     "and e aur اور &",
	"OR":      "or ou ya یا",
	"OF":      "of de da in in_the of_the em no na ki کی",
	"AT":      "at as pelas @",
	"FROM":    "from",
	"TO":      "to till until ate ate_as para pra pras para_as para_a pro se سے - – —",
	"BETWEEN": "between btw b/w entre darmiyan darmian beech ke_darmiyan k_darmiyan ke_darmian ke_beech درمیان کے_درمیان کے_بیچ tak تک",
	"AROUND": "around about approx approximately roughly near nearly almost by umas uns cerca_de volta volta_de volta_da volta_das " +
		"perto_de perto_da perto_das la_pelas mais_ou_menos aproximadamente quase taqreeban takreeban taqriban qareeb kareeb " +
		"lagbhag lag_bhag تقریبا قریب لگ_بھگ just_after just_before a_little_after a_little_before pouco_depois_das pouco_antes_das",
	"ISH":    "ish or_so e_pouco e_pouca ke_qareeb k_qareeb ke_kareeb ke_aas_paas کے_قریب کے_لگ_بھگ کے_آس_پاس",
	"BEFORE": "before antes antes_de antes_da antes_das antes_do",
	"AFTER":  "after since depois depois_de depois_da depois_das depois_do apos apos_as desde",
	"PAST":   "past",
	// Urdu puts these after the time.
	"EARLIER": "se_pehle se_pehlay se_pahle سے_پہلے",
	"LATER":   "ke_baad k_baad ke_bad k_bad کے_بعد",
	"LIMIT": "over under above below more_than less_than at_least at_most up_to mais_de menos_de acima_de abaixo_de " +
		"se_zyada se_ziyada se_kam se_upar سے_زیادہ سے_کم سے_اوپر something odd plus e_tantos e_poucos",

	"THIS":   "this esta essa este esse nesta nessa neste nesse deste desse desta is iss اس",
	"LAST":   "last previous passado passada ultimo ultima ultimos ultimas pichle pichlay pichli pichhle guzishta پچھلے پچھلی گزشتہ گذشتہ",
	"SKIP":   "before_last retrasado retrasada",
	"NEXT":   "next proximo proxima que_vem agle aglay اگلے",
	"AGO":    "ago back earlier atras pehle pehlay pahle phle qabl پہلے قبل",
	"HA":     "ha faz tem",
	"FEW":    "few a_few some several alguns algumas poucos kuch chand کچھ چند",
	"COUPLE": "couple a_couple couple_of a_couple_of",
	"NOW": "just_now right_now moments_ago a_moment_ago ha_pouco agora_ha_pouco agora agora_mesmo agorinha acabei_de " +
		"abhi abhi_abhi ابھی ابھی_ابھی thori_der_pehle kuch_der_pehle تھوڑی_دیر_پہلے کچھ_دیر_پہلے",

	"MINUTE":  "min mins minute minutes minuto minutos mint minat منٹ",
	"HOUR":    "hour hours hr ghanta ghante ghantay ghanty گھنٹہ گھنٹے گھنٹا",
	"HORA":    "h hs hrs hora horas", // a length of time, or o'clock
	"DAY":     "day days dia dias do_dia din roz دن روز",
	"WEEK":    "week weeks semana semanas hafte haftay hafta ہفتے ہفتہ",
	"MONTH":   "month months mes meses do_mes mahina mahine mahinay maheena maheene مہینہ مہینے ماہ",
	"YEAR":    "year years ano anos do_ano saal سال",
	"WEEKEND": "weekend fim_de_semana final_de_semana ویک_اینڈ",
	"DATE":    "tareekh tarikh tareek تاریخ",

	"AM": "am a.m", "PM": "pm p.m", "ZONE": "utc gmt",
	"OCLOCK":   "o'clock oclock o_clock baje bajay bj bje bjy bajy baja bajey بجے بجہ",
	"STRUCK":   "baj_kar baj_ke baj_k bj_k bj_kr baj_kr bajkar بج_کر بج_کے بجکر",
	"STRIKING": "bajne_mein bajne_me bajne_main بجنے_میں",
	"NOON":     "noon midday lunch lunchtime meio_dia almoco hora_do_almoco",
	"MIDNIGHT": "midnight meia_noite aadhi_raat adhi_raat آدھی_رات",
	"TONIGHT":  "tonight",

	"PART0": "morning manha manhazinha cedo subah subha subh صبح",
	"PART1": "afternoon tarde tardinha dopahar dopehar dopeher dupehar دوپہر سہ_پہر",
	"PART2": "evening anoitecer fim_da_tarde final_da_tarde shaam sham شام",
	"PART3": "night noite raat rat رات",
	"PART4": "madrugada dawn",

	"BACK0":    "today hoje hj aaj aj آج",
	"BACK1":    "yesterday yday ontem kal کل",
	"BACK2":    "anteontem antes_de_ontem ante_ontem parson parso parsoon پرسوں",
	"BACK3":    "tarson ترسوں",
	"TOMORROW": "tomorrow amanha",

	"WEEKDAY0": "sunday sun domingo itwar itwaar اتوار",
	"WEEKDAY1": "monday mon segunda segunda_feira peer pir somwar پیر سوموار",
	"WEEKDAY2": "tuesday tue tues terca terca_feira mangal منگل",
	"WEEKDAY3": "wednesday wed quarta quarta_feira budh بدھ",
	"WEEKDAY4": "thursday thu thur thurs quinta quinta_feira jumerat jumeraat jumairat جمعرات",
	"WEEKDAY5": "friday fri sexta sexta_feira juma jumma jummah jumay jumme جمعہ جمعے",
	"WEEKDAY6": "saturday sat sabado sanichar سنیچر hafte_ko haftay_ko hafte_ke_din ہفتے_کو ہفتہ_کو ہفتے_کے_دن",

	"MON1": "january jan janeiro janwari جنوری", "MON2": "february feb fevereiro fev farwari فروری",
	"MON3": "march mar marco مارچ", "MON4": "april apr abril abr aprail اپریل", "MON5": "may maio mai مئی",
	"MON6": "june jun junho جون", "MON7": "july jul julho julai جولائی", "MON8": "august aug agosto agast اگست",
	"MON9": "september sep sept setembro set sitambar ستمبر", "MON10": "october oct outubro out aktubar اکتوبر",
	"MON11": "november nov novembro navambar نومبر", "MON12": "december dec dezembro disambar دسمبر",
	// The lunar months, whose days depend on a sighting.
	"MON0": "ramzan ramadan shawwal muharram safar rajab shaban رمضان شوال محرم صفر_المظفر رجب شعبان",

	"HALF": "half a_half half_a half_an meia meio aadha adha aadhe adhe آدھا آدھے", "QUARTER": "quarter a_quarter um_quarto",
	"F75": "three_quarters", "F150": "derh dedh dairh deedh ڈیڑھ", "F250": "dhai dhaai arhai adhai ڈھائی اڑھائی",
	"PLUS50": "sade sadhe sarhe saray sare saade saadhe sarhay ساڑھے", "PLUS25": "sawa sava سوا",
	"LESS25": "pone paune ponay pauna pona پونے پونا پون",
	"POINT":  "point virgula اعشاریہ", "TIMES2": "double ڈبل", "TIMES3": "triple ٹرپل",
	"CENTS": "cent cents centavo centavos paisa paise paisay pence پیسے پیسہ",

	"ENDS": "ends end ending ended final termina terminada terminado terminando digits digit digitos hindse " +
		"hindsay akhri aakhri akhir aakhir " +
		"آخری آخر ہندسے",
	"ACCOUNT": "account acct acc a/c ac iban conta khata اکاؤنٹ کھاتہ",
	// What the payer has besides an account.
	"HOLDING": "card cartao کارڈ phone mobile cell tel telefone celular whatsapp فون موبائل cpf cnpj cnic nic raast_id",
	"REF": "ref reference referencia order invoice inv receipt pedido fatura recibo comprovante tid trx txn trxn trans transaction " +
		"transacao stan rrn id e2e code codigo autenticacao protocolo nsu auth agencia ag helpline uan call حوالہ آرڈر رسید ٹرانزیکشن آئی_ڈی",
	"NUMBER": "number num nr numero n° # نمبر",
	// What a bank's message gives besides the amount.
	"BESIDE": "bal balance saldo fee fees charges tax fed wht limit limite tarifa taxa بیلنس فیس",
	"PAID":   "paid payed sent transferred amount paguei pagou enviei mandei transferi valor",
	"BANK":   "bank banco بینک",
	// These only sound like clues.
	"IDLE": "good_morning good_afternoon good_evening good_night boa_tarde boa_noite bom_dia subah_bakhair صبح_بخیر ate_agora ate_hoje " +
		"abhi_tak ابھی_تک mil_gaya mil_gayi mil_gaye mil_raha mil_rahi mil_rahe i_am " +
		"mais_tarde segunda_vez good_day 24/7 kar_do bhej_do de_do کر_دو",
}

// currencyWords are by a sign that money.Readings knows.
var currencyWords = map[string]string{
	"rs": "rs rupee rupees rupay rupaye rupaya rupiya rupye rupey rupy ruppees روپے روپیہ روپیے روپئے", "pkr": "pkr", "inr": "inr ₹",
	"r$": "r$ brl real reais conto contos pila pilas", "$": "$ dollar dollars buck bucks dolar dolares ڈالر", "usd": "usd us$",
	"cad": "cad c$ ca$", "eur": "eur € euro euros", "gbp": "gbp £ pound pounds quid",
}

var fillers = setOf(`i i'm im i've we he she they it its it's my his her their our your the a an but on for with via
	was were are has have had did do does that there so just only please maybe sometime
	pay payment payments send made transfer customer says said name named called mr mrs ms
	avl avail available hi hello dear thanks thank help money deducted debited credited charged twice didn't not go through shows
	unpaid been first second time think you me like raast pix qr ibft success successful successfully completed received dated date info
	funds using sms pkt brt details title new remaining
	oi ola nao caiu obrigado obrigada bhai salam assalam alaikum
	sou eu ele ela meu minha seu sua o os um uma das dos por com que foi fiz fez pagamento voce realizado enviado sucesso
	cliente disse nome mais menos data horario
	maine main mein ne ko ka ke k mera meri mere hai hain tha thi thay bheje bheja bhejay diye kiye naam nahi par pe
	میں نے کو کا کے میرا میری میرے ہے ہیں تھا تھی تھے بھیجے دیے کیے ادا نام پر نہیں ~`)

// namesakes are tagged words that are also people's names, or everyday words.
var namesakes = setOf(`do das um uma dez ek one teen char chay che nau tera terah bara sola bees tees sath saath sattar assi nabbe
	اسی نو دو ایک ستر ساٹھ first second primeiro primeira sawa sare saray sade dhai pona pone grand k so cr lac
	domingo juma jumma peer pir mangal sun mon sat kal noon sham shaam dawn april august june may marco mar jan march abril july
	ramzan ramadan safar rajab shaban muharram رمضان رجب شعبان پیر جمعہ dias dia din roz real chand mai set out ha`)

func setOf(list string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(text.Fold(list)) {
		set[word] = true
	}
	return set
}

// meaning is what the vocabulary knows of a word.
type meaning struct {
	tag string
	// sign is a currency's, and language a numeral's.
	sign     string
	language language
}

// longestEntry is in words.
const longestEntry = 3

// vocabulary is by the folded words, and respellings by what is left of a numeral or an Urdu word however it is spelt.
var vocabulary, respellings = func() (exact, loose map[string]meaning) {
	exact, loose = map[string]meaning{}, map[string]meaning{}
	learn := func(entries string, m meaning) {
		for entry := range strings.FieldsSeq(text.Fold(entries)) {
			entry = strings.ReplaceAll(entry, "_", " ")
			exact[entry] = m
			isRespelt := m.language == urdu || isUrdu(entry) || word{meaning: m}.isFraction()
			// Of two that are spelt alike, the same one is kept at every start.
			if key := respelt(entry); isRespelt && m.tag > loose[key].tag {
				loose[key] = m
			}
		}
	}
	for tag, entries := range tagged {
		learn(entries, meaning{tag: tag})
	}
	for sign, entries := range currencyWords {
		learn(entries, meaning{tag: "CURRENCY", sign: sign})
	}
	for _, list := range numerals {
		for i, spellings := range strings.Fields(list.words) {
			learn(strings.ReplaceAll(spellings, "/", " "), meaning{tag: list.tag + strconv.Itoa(list.first+i*list.step), language: list.language})
		}
	}
	return exact, loose
}()

func isUrdu(word string) bool { return word >= "\u0600" && word < "\u0700" }

var romanSpellings = strings.NewReplacer("ee", "i", "oo", "u", "chh", "ch", "th", "t", "v", "w", "ay", "e", "ai", "e", "y", "i", "q", "k")

// respelt evens out the ways in which Urdu is typed, in either script.
func respelt(word string) string {
	if isUrdu(word) {
		return strings.Join(text.Words(word), " ")
	}
	return strings.TrimSuffix(string(slices.Compact([]byte(romanSpellings.Replace(word)))), "h")
}

// meaningOf takes only a long Roman word by its respelling, since a short one would be many another.
func meaningOf(words string) (meaning, bool) {
	m, isKnown := vocabulary[words]
	if !isKnown && !fillers[words] && (isUrdu(words) || len(respelt(words)) > 5) {
		m, isKnown = respellings[respelt(words)]
	}
	return m, isKnown
}

// resembled is the numeral, month or day that a word may be a misspelling of. Short ones are too like other words.
func resembled(typed string) (m meaning) {
	letters, closest := utf8.RuneCountInString(typed), ""
	for entry, known := range vocabulary {
		if max(len(entry)-len(typed), len(typed)-len(entry)) > 2 || entry > cmp.Or(closest, entry) {
			continue
		}
		shortest := shortestResembled[word{meaning: known}.kind()]
		if isUrdu(typed) { // which writes few vowels
			shortest--
		}
		if shortest > 0 && max(letters, utf8.RuneCountInString(entry)) >= shortest && oneSlipApart(entry, typed) {
			m, closest = known, entry
		}
	}
	return m
}

var shortestResembled = map[string]int{"N": 5, "X": 5, "MON": 8, "WEEKDAY": 9, "BACK": 9}
