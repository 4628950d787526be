using System.Text.RegularExpressions;
using CrmCore.IO.Cells;

namespace CrmCore.IO.Values;

/// <summary>What the sampled cells of one column show about it.</summary>
internal sealed partial class ColumnSurvey
{
    /// <summary>With this many words to a cell, a column is prose rather than names or levels.</summary>
    private const double ProseWords = 3;

    private readonly int rows;

    public ColumnSurvey(string name, IReadOnlyList<SampleRow> body, int column, CellParser parser)
    {
        Name = name;
        rows = body.Count;
        List<string> filled = [];
        foreach (SampleRow row in body)
        {
            CellKind kind = parser.Kind(row[column]);
            if (kind != CellKind.Missing)
                filled.Add(row[column]);
            Numbers += kind == CellKind.Number ? 1 : 0;
        }
        Filled = filled;
    }

    public string Name { get; }

    /// <summary>The cells that are not missing.</summary>
    public IReadOnlyList<string> Filled { get; }

    public int Numbers { get; }

    public int Texts => Filled.Count - Numbers;

    /// <summary>A stray word among numbers is a typo; a few numbers among many words are text too.</summary>
    public bool HoldsText => Texts > 0 && Texts >= 3 * Numbers;

    public int Distinct => Filled.Distinct().Count();

    /// <summary>Whether every row has a value of its own.</summary>
    public bool IsKey => Filled.Count == rows && Distinct == rows;

    /// <summary>Whether most values occur once, as names do and levels do not.</summary>
    public bool IsVaried => 4 * Distinct > 3 * Filled.Count;

    public bool HoldsWholeNumbers => Filled.Count > 0 &&
        Filled.All(cell => (cell.EndsWith(".0", StringComparison.Ordinal) ? cell[..^2] : cell).All(char.IsAsciiDigit));

    /// <summary>The mean number of words with a letter in a filled cell.</summary>
    public double Words => Filled.Count == 0 ? 0 : Filled.Average(CountWords);

    public bool IsProse => HoldsText && Words >= ProseWords;

    /// <summary>Whether the name says that these are ids, and the values agree.</summary>
    public bool IsId => RowLabels.IsIdName(Name) ||
        (IdName().IsMatch(Name) && (HoldsText || HoldsWholeNumbers)) ||
        (SerialName().IsMatch(Name) && IsKey && rows > 2 && (HoldsText || HoldsWholeNumbers));

    /// <summary>Free text: by its name, or by being sentences, or by being sparse and never the same.</summary>
    public bool IsRemarks => (RemarksName().IsMatch(Name) && Texts >= Numbers) || (HoldsText && IsVaried &&
        (Words >= ProseWords + 1 || (2 * Filled.Count < rows && (Name == "" || Words > 1))));

    /// <summary>A script without spaces has about two letters to a word.</summary>
    public static int CountWords(string cell)
    {
        int words = 0, unspaced = 0;
        bool counted = false;
        foreach (char letter in cell)
        {
            words += !counted && char.IsLetter(letter) ? 1 : 0;
            counted = !char.IsWhiteSpace(letter) && (counted || char.IsLetter(letter));
            unspaced += letter is (>= '\u0E00' and <= '\u0EFF') or (>= '\u3040' and <= '\u9FFF') ? 1 : 0;
        }
        return Math.Max(words, unspaced / 2);
    }

    /// <summary>The rule for cells that hold units or yes and no; null for plain numbers and for text.</summary>
    public ColumnRule? Rule(bool isKnown) =>
        Texts == 0 ? null : (ColumnRule?)YesNoRule.For(Filled, isKnown) ?? UnitRule.For(Filled);

    /// <summary>Such as sample_id, PatientID and ID_user, but not lipid or GRID.</summary>
    [GeneratedRegex(
        "(?i:(^|[_ .-])(id|uid|uuid|identifier)$|^id[_ .-]|" +
        "^(sample|patient|subject|user|customer|case|record|row|doc)id$)|[a-z]I[Dd]$")]
    private static partial Regex IdName();

    /// <summary>Names that mean an id only if no value repeats.</summary>
    [GeneratedRegex(
        """
        ^(\#|no\.?|nr\.?|s/n|index|idx|docs|documents|seqn|mrn|[eps]id|ptid|\.\.\.1|unnamed:\ 0\.1
        |(row|doc|document|sample|patient|subject|subj|participant|respondent|specimen|case|record|serial|student
        |employee|customer|account|person|individual|animal|obs|observation)
        ([_\ .-]?(id|no\.?|nr\.?|num|number|code|\#))?)$
        """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex SerialName();

    [GeneratedRegex(
        @"(^|[_ .-])(remarks?|notes?|comments?|description|memo|bemerkung(en)?|commentaires?|observaciones)$",
        RegexOptions.IgnoreCase)]
    private static partial Regex RemarksName();
}
