namespace CrmCore.Cli.Flags;

/// <summary>The library names settings in words that suit every language; this adds the flag.</summary>
internal static class FlagNames
{
    private static readonly (string Opening, string Flag)[] Settings =
    [
        ("The number of chains ", "--chains"),
        ("The number of warm-up sweeps ", "--warmup"),
        ("The number of draws ", "--draws"),
        ("The run has already kept ", "--draws"),
        ("The draws would need ", "--draws"),
        ("The chains would need ", "--chains"),
        ("The thinning interval ", "--thin"),
        ("The time limit ", "--max-seconds"),
        ("The number of threads ", "--threads"),
        ("The truncation ", "--truncate"),
        ("The atom budget ", "--atom-budget"),
        ("The time between checkpoints ", "--checkpoint-seconds"),
        ("The mass ", "--mass"),
        ("The shape of the mass's prior ", "--mass-prior"),
        ("The rate of the mass's prior ", "--mass-prior"),
        ("The noise sd ", "--noise-sd"),
        ("A noise sd and standardising ", "--noise-sd, --standardize"),
        ("The feature sd ", "--feature-sd"),
        ("The concentration ", "--concentration"),
        ("The discount ", "--discount"),
        ("The negative binomial's r ", "--r"),
        ("The Bondesson representation ", "--representation"),
        ("r is given", "--r"),
        ("The word prior ", "--word-prior"),
        ("The initial number of topics ", "--initial-topics"),
        ("The held-out fraction ", "--holdout"),
        ("The number of rows ", "--rows"),
        ("The number of columns ", "--columns"),
        ("The number of documents ", "--documents"),
        ("The length of a document ", "--length"),
        ("The size of the vocabulary ", "--words"),
        ("The number of factors ", "--factors"),
        ("The number of imputations ", "--imputations"),
        ("The share of missing cells ", "--missing"),
        ("The number of themes ", "--themes"),
        ("The number of topics ", "--topics"),
        ("The number of signatures ", "--signatures"),
        ("The typical total of a row ", "--total"),
        ("The dispersion ", "--dispersion"),
        ("The weight shape ", "--weight-shape"),
        ("The weight mean ", "--weight-mean"),
    ];

    private static readonly (string Words, string Flag)[] Advice =
    [
        ("Raise the atom budget", "Raise the atom budget with --atom-budget, which 'crmcore resume' takes too"),
        ("Give it the type category", "Pass --types COLUMN=category"),
        ("without MPI", "without --mpi"),
        ("standardise the columns", "use --standardize"),
    ];

    public static string Mention(string message)
    {
        foreach ((string opening, string flag) in Settings)
        {
            if (message.StartsWith(opening, StringComparison.Ordinal))
                return $"{flag}: {message}";
        }
        return Advise(message);
    }

    /// <summary>Rewords advice, in an error or a warning, so that it can be typed.</summary>
    public static string Advise(string message) =>
        Advice.Aggregate(message, (text, advice) => text.Replace(advice.Words, advice.Flag, StringComparison.Ordinal));
}
