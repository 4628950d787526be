namespace CrmCore.IO.Text;

/// <summary>
/// The articles, pronouns, prepositions, conjunctions and auxiliary verbs of languages beside English.
/// </summary>
internal static class StopWords
{
    public const string German = """
        der die das den dem des ein eine einer eines einem einen kein keine keiner keines keinem keinen dieser diese
        dieses diesem diesen dies jener jene jenes jeder jede jedes jedem jeden alle aller alles allem allen andere
        anderen anderer anderes einige einigen manche solche solchen welche welcher welches welchem welchen beide viel
        viele vielen mehr ich mich mir du dich dir er ihn ihm sie ihr ihnen es wir uns euch man sich selbst mein meine
        meiner meinem meinen meines dein deine deiner deinem deinen sein seine seiner seinem seinen seines ihre ihrer
        ihrem ihren ihres unser unsere unserer unserem unseren euer eure wer wen wem was dessen deren denen etwas nichts
        ab am an ans auf aus außer bei beim bis durch für gegen hinter im in ins mit nach neben ohne seit über um unter
        vom von vor während wegen zu zum zur zwischen und oder aber denn sondern doch als wie wenn weil dass daß ob
        obwohl damit sowie also bin bist ist sind seid war warst waren wäre wären sei gewesen habe hast hat haben habt
        hatte hatten hätte hätten gehabt werde wirst wird werden wurde wurden würde würden worden geworden kann kannst
        können konnte konnten könnte muss muß musst müssen musste soll sollen sollte sollten will wollen wollte darf
        dürfen mag möchte gibt nicht nein ja auch noch nur schon sehr so da dann dort hier jetzt nun immer nie wieder wo
        wann warum dabei dafür daher darauf darum davon dazu deshalb etwa ganz gar mal zwar jedoch bereits hin her bzw
        """;

    public const string French = """
        le la les un une des du de au aux ce cet cette ces mon ma mes ton ta tes son sa ses notre nos votre vos leur
        leurs quel quelle quels quelles chaque tout toute tous toutes aucun aucune autre autres même mêmes quelque
        quelques plusieurs tel telle je tu il elle on nous vous ils elles me te se moi toi soi lui eux en y qui que quoi
        dont où lequel laquelle lesquels celui celle ceux celles ceci cela ça rien à après avant avec chez contre dans
        depuis dès entre jusque par parmi pendant pour sans selon sous sur vers et ou mais donc or ni car si comme quand
        lorsque puisque parce quoique être suis es est sommes êtes sont étais était étions étaient été étant sera seront
        serait seraient soit soient fut avoir ai as a avons avez ont avais avait avions avaient eu ayant aura auront
        aurait ait fait faire peut peuvent doit faut ne pas plus moins non oui très trop peu assez aussi alors ainsi
        encore déjà toujours jamais ici là puis bien tant comment pourquoi cependant qu ci
        """;

    public const string Spanish = """
        el la los las lo un una uno unos unas al del este esta esto estos estas ese esa eso esos esas aquel aquella
        aquellos mi mis tu tus su sus nuestro nuestra nuestros nuestras vuestro vuestra cada todo toda todos todas otro
        otra otros otras mismo misma algún alguno alguna algunos algunas ningún ninguna mucho mucha muchos muchas poco
        tanto tal yo tú él ella ello nosotros vosotros ellos ellas usted ustedes me te se nos os le les mí ti sí que qué
        quien quién quienes cual cuál cuales cuyo algo nada nadie a ante bajo con contra de desde durante en entre hacia
        hasta para por según sin sobre tras y e o u ni pero sino si porque pues como cómo cuando cuándo donde dónde
        aunque mientras ser soy eres es somos son era eran fue fueron sido siendo será serán sería sea sean estar estoy
        está estamos están estaba estaban haber he has ha hemos han hay había habían hubo haya tener tengo tiene tienen
        tenía hace hacer puede pueden no más menos muy ya aún también tampoco solo sólo así aquí allí ahí ahora entonces
        luego siempre nunca antes después además tan bien
        """;

    public const string Italian = """
        il lo la i gli le un uno una del dello della dei degli delle al allo alla ai agli alle dal dallo dalla dai dagli
        dalle nel nello nella nei negli nelle sul sullo sulla sui sugli sulle col coi questo questa questi queste quel
        quello quella quelli quelle quei mio mia miei mie tuo tua tuoi tue suo sua suoi sue nostro nostra nostri nostre
        vostro vostra loro ogni tutto tutta tutti tutte altro altra altri altre stesso stessa alcuni alcune molto molta
        molti molte poco po tanto io tu lui lei noi voi essi esso essa mi ti si ci vi ne li me te sé che chi cui quale
        quali ciò niente nulla di a ad da in con su per tra fra senza sopra sotto verso contro dopo prima e ed o oppure
        ma però se perché come quando dove mentre quindi né essere sono sei è siamo siete era erano fu stato stata stati
        state sarà sarebbe sia siano avere ho hai ha abbiamo avete hanno aveva avevano avuto abbia fa fare può possono
        deve sta non no sì più meno anche ancora già mai sempre solo così qui qua lì là ora poi allora pure
        """;

    public const string Portuguese = """
        o a os as um uma uns umas ao aos à às do da dos das no na nos nas num numa pelo pela pelos pelas este esta estes
        estas isto esse essa esses essas isso aquele aquela aquilo deste desta desse dessa neste nesta nesse nessa meu
        minha meus minhas teu tua seu sua seus suas nosso nossa nossos nossas dele dela deles delas cada todo toda todos
        todas tudo outro outra outros outras mesmo mesma algum alguma alguns muito muita muitos muitas pouco eu tu ele
        ela nós eles elas você vocês me te se lhe lhes mim que quem qual quais nada de em com sem por para pra até após
        desde entre sobre sob contra e ou mas nem porque pois como quando onde embora ser sou é somos são era eram foi
        foram sido sendo será seria seja estar estou está estão estava estavam ter tenho tem têm temos tinha tinham teve
        há havia pode podem faz vai não sim mais menos já ainda também só assim aqui ali lá agora então sempre nunca
        antes depois tão bem
        """;

    public const string Catalan = """
        el la els les un una uns unes al als del dels pel pels aquest aquesta aquests aquestes aquell aquella això allò
        meu meva teu teva seu seva seus seves nostre nostra cada tot tota tots totes altre altra altres mateix molt
        molts jo tu ell ella nosaltres vosaltres ells elles em et es se ens us li hi ho que què qui qual res a amb de
        des en entre fins per sense sobre sota cap i o però ni si perquè com quan on ser sóc és som són era eren està
        estan estat he ha hem han havia va van té pot no sí més menys ja encara també només així aquí ara sempre mai
        després
        """;

    public const string Dutch = """
        de het een deze dit die dat elk elke ieder iedere alle alles geen veel meer andere ander zulke ik mij me mijn
        jij je jou jouw u uw hij hem zijn zij ze haar wij we ons onze jullie hen hun zich zelf men wie wat welke iets
        niets iemand aan achter bij binnen boven door in met na naar naast om onder op over sinds te tegen ten ter
        tijdens tot tussen uit van voor zonder en of maar want dus als dan omdat toen terwijl hoewel zoals ben bent is
        was waren geweest heb hebt heeft hebben had hadden gehad word wordt worden werd werden kan kunnen kon zal zullen
        zou zouden moet moeten mag wil willen doen niet nee ja ook nog al wel toch zo er hier daar waar nu hoe waarom
        altijd nooit weer heel zeer erg even eens
        """;

    public const string Swedish = """
        en ett den det de denna detta dessa varje all allt alla någon något några ingen inget inga annan andra samma
        mycket många mer jag mig min mitt mina du dig din ditt dina han honom hans hon henne hennes vi oss vår vårt våra
        ni er dem deras sig sin sitt sina man som vem vad vilken vilket vilka av efter från för genom hos i med mellan
        mot om på till under ur utan vid över och eller men att när då där eftersom än så är var vara varit har hade ha
        haft blir blev bli blivit kan kunde ska skall skulle vill måste får inte ej nej ja också även bara nu här hur
        varför redan sedan alltid aldrig upp ut in ju
        """;

    public const string Danish = """
        en et den det de denne dette disse hver al alt alle nogen noget nogle ingen anden andet andre samme meget mange
        mere jeg mig min mit mine du dig din dit dine han ham hans hun hende hendes vi os vores jer dem deres sig sin
        sit sine man som der hvem hvad hvilken af efter fra for gennem hos i med mellem mod om på til under uden ved
        over og eller men at når da hvor hvis fordi end så er var være været har havde have haft bliver blev blive
        blevet kan kunne skal skulle vil ville må ikke nej ja også kun nu her hvordan hvorfor altid aldrig op ud ind jo
        """;

    public const string Norwegian = """
        en ei et den det de denne dette disse hver all alt alle noen noe ingen annen annet andre samme mye mange mer jeg
        meg min mitt mine du deg din ditt dine han ham hans hun henne hennes vi oss vår vårt våre dere dem deres seg sin
        sitt sine man som hvem hva hvilken av etter fra for gjennom hos i med mellom mot om på til under uten ved over
        og eller men at å når da der hvor hvis fordi enn så er var være vært har hadde ha hatt blir ble bli blitt kan
        kunne skal skulle vil ville må ikke nei ja også bare nå her hvordan hvorfor alltid aldri opp ut inn jo
        """;

    public const string Finnish = """
        minä minun minua sinä sinun hän hänen häntä me meidän te teidän he heidän se sen sitä siinä siitä siihen sillä
        ne niiden niitä tämä tämän tätä tässä tästä nämä tuo joka jonka jota jossa jotka mikä mitä kuka kaikki muu muut
        itse kanssa mukaan jälkeen ennen ilman yli ja sekä tai vai mutta vaan että jos kun koska kuin vaikka eli olla
        olen olet on olemme olette ovat oli olivat ollut olleet olisi ole voi en et ei emme eivät eikä kyllä myös vain
        jo vielä nyt sitten niin näin hyvin aina missä miten miksi
        """;

    public const string Polish = """
        ten ta to te tego tej tym tych tę taki takie każdy wszystko wszystkie inne ja mnie mi ty cię ci on ona ono oni
        one go jego jej mu ją ich im nim niej nich my nas nam wy was się sobie mój moja moje swój swoje nasz który która
        które którego której których kto co coś nic bez dla do ku między na nad o od po pod przed przez przy u w we z za
        ze i a oraz lub albo ani ale lecz że żeby aby bo jeśli gdy kiedy jak jako niż więc czy być jestem jest są był
        była było byli były będzie będą by ma mają mam może można nie tak też także tylko już jeszcze bardzo tu tam
        teraz gdzie nawet jednak
        """;

    public const string Czech = """
        ten ta to ty toho tom tím tento tato toto tyto každý všechny já mě mi on ona ono oni ho jeho její jejich mu jim
        my nás nám vy vás vám se si svůj své svou můj náš který která které kteří kdo co něco nic bez do k ke mezi na
        nad o od po pod pro před přes při s u v ve z za ze a i nebo ani ale že aby když pokud protože jak jako než však
        být jsem jsi je jsme jste jsou byl byla bylo byli byly bude budou by má mají může není ne ano tak také jen už
        již ještě velmi tu tam kde kdy pak až
        """;

    public const string Romanian = """
        un o unui unei niște cel cea cei cele al a ai ale acest această acești aceste acesta aceasta acel tot toate toți
        fiecare alt alte eu tu el ea noi voi ei ele mă te se ne vă îl îi le își lui lor meu mea său sa nostru care cine
        ce de din dintre după cu fără în într între la lângă pe pentru peste prin până spre sub despre și şi sau dar iar
        ci că să dacă când unde cum ca deci nici fi sunt este e era erau fost fie am are au avea ar va vor poate nu da
        mai foarte doar încă deja aici acolo acum atunci așa
        """;

    public const string Hungarian = """
        a az egy ez ezt azt ezek azok ennek annak ebben abban minden más sok több én te ő mi ti ők neki nekem maga aki
        akik ami amit amely amelyek ki mit alatt által előtt felett között mellett miatt nélkül szerint után és s vagy
        de hanem hogy ha mert mint amikor pedig illetve tehát van vannak vagyok volt voltak lesz lett lenne nincs kell
        lehet nem sem ne igen is csak már még most majd itt ott így úgy nagyon akkor meg el fel be le hol miért
        """;

    public const string Turkish = """
        bir bu şu o bunu bunun buna bunlar onu onun ona onlar her hep tüm bütün bazı hiç diğer aynı çok az daha en ben
        beni benim bana sen seni senin sana biz bizim siz sizin kendi kim ne hangi şey için ile gibi kadar göre sonra
        önce karşı üzere ve veya ya ama fakat ancak çünkü eğer ki de da hem ise diye yani var yok değil olan olarak oldu
        olduğu olur olmak idi mi mı mu mü evet hayır bile sadece artık şimdi böyle öyle nasıl neden nerede
        """;

    public const string Indonesian = """
        yang ini itu sebuah seorang para setiap semua beberapa banyak lain tersebut saya aku kamu anda dia ia kami kita
        mereka nya apa siapa di ke dari pada dalam untuk bagi dengan oleh tentang antara kepada terhadap hingga sampai
        sejak tanpa atas dan atau tetapi tapi namun karena jika kalau bahwa agar ketika saat setelah sebagai seperti
        serta maka adalah ialah merupakan ada akan sudah telah sedang masih belum bisa dapat harus menjadi tidak tak
        bukan ya juga hanya saja sangat lebih lagi pun
        """;

    public const string Russian = """
        этот эта это эти этого этой этом этих эту тот та то те того той том тех тем такой такие весь вся всё все всех
        всего каждый другой другие сам я меня мне мной ты тебя тебе он его ему им нём нем него она её ее ей ней неё оно
        мы нас нам вы вас вам они их них ним себя себе мой моя мои твой свой своей свои своих наш ваш который которая
        которое которые которых кто что чем чего какой ничего без в во для до за из к ко между на над о об от перед по
        под после при про с со у через и а но или ни да если чтобы когда как где потому хотя либо быть есть был была
        было были будет будут может можно надо нужно не нет бы же ли вот ведь даже лишь только уже ещё еще очень так
        также тоже там тут здесь теперь тогда потом всегда более ну
        """;

    public const string Ukrainian = """
        цей ця це ці цього цієї цьому цих той та те ті того тому такий весь вся все всі кожен інші я мене мені ти тебе
        він його йому вона її їй воно ми нас нам ви вас вам вони їх їм них себе мій свій свої наш який яка яке які яких
        хто що без біля в від для до з за зі із між на над о перед по під після при про у через і й а але або чи ні якщо
        щоб коли як де бо бути є був була було були буде може можна не так б би же ж навіть лише тільки вже ще дуже
        також там тут
        """;

    public const string Greek = """
        ο η το οι τα του της των τον την τη τους τις ένας μια μία ένα ενός αυτός αυτή αυτό αυτοί αυτά αυτές κάθε όλα
        όλοι εγώ εσύ εμείς εσείς μου σου μας σας που οποίος οποία οποίο τι σε στο στη στην στον στα στους στις από για
        με προς κατά μετά χωρίς μέχρι και κι ή αλλά όμως ότι πως αν όταν γιατί ενώ ως σαν να θα είμαι είναι ήταν έχω
        έχει έχουν είχε δεν δε μη μην ναι όχι πολύ πιο μόνο ακόμα εδώ εκεί τώρα όπως
        """;

    public const string Arabic = """
        هذا هذه ذلك تلك هؤلاء الذي التي الذين كل بعض غير أي أنا أنت هو هي نحن هم ما ماذا من في إلى الى على عن مع بين حتى
        عند بعد قبل منذ خلال حول له لها لهم به بها فيه فيها منه منها عليه و أو او ثم لكن بل أن ان إن أنه إذا لو كما حيث
        لأن وفي ومن وهو وهي وقد كان كانت يكون تكون ليس تم قد لقد سوف لا لم لن هل هنا هناك أيضا فقط جدا
        """;

    public const string Hindi = """
        यह वह ये वे इस उस इन उन एक कुछ कोई सब सभी मैं हम तुम आप मेरा अपना अपने अपनी इसके उसके उनके उसे उन्हें जो जिस
        क्या का की के को से में पर ने तक लिए साथ बाद द्वारा और या लेकिन कि अगर तो क्योंकि जब तथा है हैं हूँ हो था थी थे
        होता होती होने हुआ हुई हुए कर करने करता किया गया गई रहा रही रहे नहीं न भी ही बहुत अब यहाँ वहाँ
        """;
}
