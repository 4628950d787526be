namespace CrmCore.IO.Text;

/// <summary>English words that carry grammar rather than subject, and would otherwise head every topic.</summary>
internal static class EnglishStopWords
{
    public const string Text = $"{Determiners} {Pronouns} {Prepositions} {Conjunctions} {Verbs} {Adverbs} {Fragments}";

    /// <summary>Initials, which are no words in any language.</summary>
    public const string Letters = "b c d e f g h j k l m n o p q r s t u v w x y z";

    private const string Determiners = """
        a an the this that these those each every either neither both all any some no none another other others such
        same own few fewer less least many much more most several enough one two
        """;

    private const string Pronouns = """
        i me my mine myself we us our ours ourselves you your yours yourself yourselves he him his himself she her hers
        herself it its itself they them their theirs themselves who whom whose which what whoever whichever whatever
        anybody anyone anything everybody everyone everything nobody nothing somebody someone something
        thou thee thy ye i'm i've i'll i'd we're we've we'll we'd you're you've you'll you'd he'll he'd she'll she'd
        it'll they're they've they'll they'd
        """;

    private const string Prepositions = """
        about above across after against along amid among amongst around as at before behind below beneath beside
        besides between beyond by despite down during except for from in inside into like near of off on onto out
        outside over per since through throughout till to toward towards under until unto up upon via with within
        without
        """;

    private const string Conjunctions = """
        and or nor but yet so if unless because although though while whilst whereas whether than when whenever where
        wherever whereby wherein why how however therefore thus hence moreover furthermore nevertheless otherwise
        """;

    private const string Verbs = """
        am is are was were be been being have has had having do does did doing done can cannot could may might must
        ought shall should will would isn't aren't wasn't weren't ain't haven't hasn't hadn't don't doesn't didn't
        can't couldn't mustn't shan't shouldn't won't wouldn't let get gets got getting make makes made say says said
        """;

    private const string Adverbs = """
        not yes here there now then once again ever never always often sometimes already still just only even also too
        very quite rather almost really perhaps indeed else instead well far further away thereby therein thereof
        """;

    /// <summary>What initials, abbreviations and web pages leave behind.</summary>
    private const string Fragments = $"{Letters} ll re ve mr mrs ms etc eg ie vs http https www nbsp quot";
}
