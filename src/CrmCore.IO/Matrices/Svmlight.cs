using System.Text.RegularExpressions;
using CrmCore.IO.Files;

namespace CrmCore.IO.Matrices;

/// <summary>SVMlight and LIBSVM: on each line a target, which is left out, then id:value pairs.</summary>
internal static partial class Svmlight
{
    private const int LinesJudged = 200;

    /// <summary>LDA-C looks the same, but its first number counts the pairs.</summary>
    public static bool Recognise(TextInput input)
    {
        if (input.Extension is ".svm" or ".svmlight" or ".libsvm")
            return true;
        if (input.Extension is ".ldac" or ".lda-c" || !input.PeekLines().Contains(':'))
            return false;
        string[] lines = [.. input.Head().Text.Split('\n', StringSplitOptions.TrimEntries)
            .Where(line => line is [not '#', ..]).Take(LinesJudged)];
        Match[] paired = [.. lines.Select(line => Line().Match(line)).Where(match => match.Success)];
        int miscounted =
            paired.Count(match => match.Groups["target"].Value != $"{match.Groups["pair"].Captures.Count}");
        return 2 * paired.Length > lines.Length && miscounted > 1 && 2 * miscounted > paired.Length;
    }

    public static SparseMatrix Read(TextInput input, TableReadOptions options, MatrixRequest request, ReadLog log)
    {
        // scikit-learn says which it is, when it writes a comment at all.
        string head = input.Head().Text;
        int? first = options.FirstId ?? (head.Contains("indices are zero-based", StringComparison.Ordinal) ? 0
            : head.Contains("indices are one-based", StringComparison.Ordinal) ? 1 : null);
        var entries = new EntryList(input.Name, request.CountsOnly);
        int rows = 0, lowest = int.MaxValue, highest = 0;
        for (; input.NextFilledLine('#') is { IsEmpty: false } line; rows++)
        {
            line = line.IndexOf('#') is >= 0 and int comment ? line[..comment] : line;
            for (bool leads = true; Fields.Next(ref line) is { IsEmpty: false } pair; leads = false)
            {
                int colon = pair.IndexOf(':');
                if ((leads && colon < 0) || pair.StartsWith("qid:"))
                    continue;
                if (colon < 0)
                    throw input.Refuse($"{Problem.Quote(pair)} is not an id:value pair of SVMlight.");
                long id = input.Whole(pair[..colon], "id");
                if (id > Limits.Vocabulary || id < first)
                {
                    throw input.Refuse(
                        $"id {id} is out of range: the limits are {first ?? 0} and {Limits.Vocabulary}.");
                }
                (lowest, highest) = (Math.Min(lowest, (int)id), Math.Max(highest, (int)id));
                if (entries.Add(rows, (int)id, input.Real(pair[(colon + 1)..], "value")) is { } cause)
                    throw input.Refuse(cause);
            }
        }

        int start = first ?? Orientation.FirstId(lowest, highest, request.Vocabulary, input.Name, log);
        entries.Renumber(row => row, id => id - start);
        log.Format = $"SVMlight with ids from {start}";
        log.Notes.Add("left out the target that starts each line");
        bool turn = options.Transpose == true;
        return entries.Build(rows, highest + 1 - start, turn) with { FirstId = start, IsOpenEnded = !turn };
    }

    [GeneratedRegex(
        @"^(?<target>[-+0-9.,e]*)([ \t]+qid:[0-9]+)?(?<pair>(^|[ \t]+)[0-9]+:(?>[-+0-9.eE]+))+[ \t]*(#.*)?$")]
    private static partial Regex Line();
}
