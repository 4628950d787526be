using System.Text.RegularExpressions;
using CrmCore.IO.Corpora;

namespace CrmCore.IO.Matrices;

/// <summary>Tells which way round a matrix lies, and where its ids start, when its format does not say.</summary>
internal static partial class Orientation
{
    /// <summary>Whether these name mutation types, as in SBS96, DBS78 and ID83, and so are not samples.</summary>
    public static bool AreMutations(IReadOnlyList<string> labels) =>
        labels.Count > 1 && labels.Take(200).All(Mutation().IsMatch);

    /// <summary>Whether a table's rows are its variables, going by their labels or by the labels' heading.</summary>
    public static bool RowsAreVariables(IReadOnlyList<string> labels, string? heading, string file, ReadLog log)
    {
        if (AreMutations(labels))
            return true;
        if (!(heading is not null && VariableHeading().IsMatch(heading)) && !labels.Take(200).All(GeneId().IsMatch))
            return false;
        log.Warnings.Add(
            $"{file}: took the columns for the samples, since the rows, such as {Problem.Quote(labels[0])}, look " +
            "like words or genes. If the rows are the samples, pass --no-transpose.");
        return true;
    }

    /// <summary>
    /// Whether a matrix without names is to be turned: as asked, or if only its rows fit the vocabulary.
    /// </summary>
    public static bool Turns(int rows, int columns, bool? asked, MatrixRequest request, string file, ReadLog log)
    {
        int? words = request.Vocabulary is not { } listed ? null
            : listed.Length - (VocabularyHeader.Tops(listed, rows) || VocabularyHeader.Tops(listed, columns) ? 1 : 0);
        bool turn = asked ?? (words == rows && rows != columns);
        if (turn)
            log.Format += ", a sample in each column";
        if (turn && asked is null)
        {
            log.Warnings.Add(
                $"{file}: took the columns for the documents, since the vocabulary has as many words as there are " +
                "rows. If the rows are the documents, pass --no-transpose.");
        }
        return turn;
    }

    /// <summary>Ids start at 1 unless 0 occurs. That is a guess if they also stop short of the last word.</summary>
    public static int FirstId(int lowest, int highest, string[]? vocabulary, string file, ReadLog log)
    {
        if (lowest > 0 && highest < vocabulary?.Length && !VocabularyHeader.Tops(vocabulary, highest))
        {
            log.Warnings.Add(
                $"{file}: took id 1 for the vocabulary's first word, {Problem.Quote(vocabulary[0])}, since no id " +
                "is 0. If ids start at 0, pass --first-id 0.");
        }
        return Math.Min(lowest, 1);
    }

    [GeneratedRegex(
        """
        ^([A-Z]:)?([ACGTN]*\[[ACGT]+>[ACGT]+\][ACGTN]*|[ACGT]+>[ACGT]+([\ _:.-]+[ACGT._]+)?
        |[ACGT]{3}[\ _:][ACGT]>?[ACGT]|[0-9]:(Del|Ins):[CTRM]:[0-9]|(DEL|INS)[:_].+|[0-9]\+?:(homdel|LOH|het):.+)$
        """,
        RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Mutation();

    [GeneratedRegex(
        @"^(terms?|words?|tokens?|genes?|gene[_. ]?(id|name|symbol)|mutation[_. ]?types?)$", RegexOptions.IgnoreCase)]
    private static partial Regex VariableHeading();

    [GeneratedRegex(@"^(ENS[A-Z]*[GT][0-9]{11}|__[a-z_A-Z]+$)")]
    private static partial Regex GeneId();
}
