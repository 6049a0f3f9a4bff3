"""The English words that bear on where a sentence ends. All are in lower case, and without their last full stop."""

from ..tagsets.ud import word_set

# Something always follows these.
LEADING = word_set(
    "mr mrs ms mx messrs mme mmes mlle dr drs prof profs rev revd fr msgr pres gov sen sens rep reps amb hon atty supt "
    "insp det gen brig col lt lieut maj capt cpt cmdr cdr comdr adm sgt sergt cpl pvt pte pfc spc ens asst assoc "
    "mt mts ste e.g i.e eg ie cf viz vs v feat approx incl excl esp resp a.k.a aka w.r.t attn"
)
# These are words too, or end a sentence as often as not. They are abbreviations before a number.
BEFORE_NUMBERS = word_set(
    "no nos n° nº nr num fig figs tab art arts sec secs sect para par ch chap chaps op ex eq eqn eqs ref refs vol vols "
    "p pp pg pl fol ll ver ext tel est b d c ca circa r fl reg rule st apt rm bldg ste fn app ed ep act sc mar may "
    "sat sun wed min max"
)
# These end a sentence only if the next word clearly opens one.
ABBREVIATIONS = word_set(
    "etc al inc ltd co corp bros plc llc jr sr esq ph.d phd dept univ inst assn govt intl natl div ed eds edn trans "
    "vol vols pp ibid cit seq ff misc var ssp spp sp subsp cv syn abbr abbrev adj adv lit orig pron pl obs anon "
    "st ave av blvd rd ln hwy rte sq ct apt bldg ft yd yds mi km cm mm oz lb lbs kg mg ml qt pt gal tsp tbsp tbs "
    "doz pkg deg temp min mins max sec secs hr hrs wk wks mo mos yr yrs avg amt qty ea mil bn pct cu fl wt ht "
    "jan feb apr jun jul aug sep sept oct nov dec mon tue tues thu thur thurs fri "
    "ala ariz calif colo conn fla ga ind kan ky md mich minn mont neb nev okla tenn tex va vt wis wyo"
)
# A sentence that ends with one of these is far likelier than a name after it.
TRAILING = word_set("etc esq ibid ft yd yds mi km cm mm oz lb lbs kg mg ml min mins secs hr hrs wks yrs")
REPORTING_VERBS = word_set(
    "said says asked asks cried cries shouted shouts called yelled yells screamed whispered whispers replied replies "
    "answered exclaimed demanded muttered murmured snapped added inquired enquired wondered gasped roared barked "
    "hissed growled begged pleaded insisted protested repeated echoed warned ordered sighed groaned laughed sobbed "
    "wrote writes thought tweeted urged offered suggested announced declared bellowed shrieked stammered wailed"
)
