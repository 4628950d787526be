namespace CrmCore.IO;

/// <summary>How to read a table. Whatever is left null is worked out from the file.</summary>
/// <remarks>A column is given by its name, or by its number from 1. Messages name each option by its flag.</remarks>
public sealed record TableReadOptions
{
    /// <summary><c>--separator</c>: one character, <c>tab</c>, or <c>space</c> for any run of white space.</summary>
    public string? Separator { get; init; }

    /// <summary><c>--decimal</c>: a point or a comma. The other may then separate thousands.</summary>
    public char? DecimalMark { get; init; }

    /// <summary><c>--encoding</c>: that of a file without a byte-order mark, such as <c>windows-1251</c>.</summary>
    public string? Encoding { get; init; }

    /// <summary><c>--header</c> or <c>--no-header</c>: whether the first row names the columns.</summary>
    public bool? Header { get; init; }

    /// <summary><c>--skip-lines</c>: how many lines stand above the table.</summary>
    public int? SkipLines { get; init; }

    /// <summary><c>--id-column</c>: the column that labels the rows, or <c>none</c>.</summary>
    public string? IdColumn { get; init; }

    /// <summary><c>--columns</c>: the columns to read, in this order. A range such as <c>3-7</c> is allowed.</summary>
    public IReadOnlyList<string>? Columns { get; init; }

    /// <summary><c>--drop</c>: the columns to leave out. A range such as <c>3-7</c> is allowed.</summary>
    public IReadOnlyList<string>? Drop { get; init; }

    /// <summary><c>--missing</c>: more spellings of a missing cell, such as <c>-999</c>.</summary>
    public IReadOnlyList<string>? Missing { get; init; }

    /// <summary><c>--sheet</c>: the name or number of a workbook's sheet.</summary>
    public string? Sheet { get; init; }

    /// <summary><c>--keep-empty-rows</c>: read an empty row as missing cells, instead of skipping it.</summary>
    public bool KeepEmptyRows { get; init; }

    /// <summary><c>--transpose</c>: the file has a sample in each column. Null leaves it to the format.</summary>
    public bool? Transpose { get; init; }

    /// <summary><c>--long</c>: a long table's columns of rows, variables and values, or just <c>none</c>.</summary>
    public IReadOnlyList<string>? LongForm { get; init; }

    /// <summary><c>--categories</c>: the columns that become a column of 0 and 1 for each of their levels.</summary>
    public IReadOnlyList<string>? Categories { get; init; }

    /// <summary><c>--layer</c>: which matrix of an HDF5 or .npz file, or which type of 10x feature.</summary>
    public string? Layer { get; init; }

    /// <summary><c>--first-id</c>: 0 or 1, the id of the first column where the format leaves it open.</summary>
    public int? FirstId { get; init; }

    /// <summary>The edition of the rules of reading, from 1; null is the latest. A saved run keeps its own.</summary>
    public int? Rules { get; init; }

    internal bool FirstRules => Rules == ReadingRules.First;

    internal void Check()
    {
        ReadingRules.Check(Rules);
        if (LongForm is not (null or ["none"] or [_, _, _]))
            throw new ArgumentException("--long needs three columns, as in --long id,variable,value, or none.");
        if (FirstId is not (null or 0 or 1))
            throw new ArgumentException($"--first-id must be 0 or 1, not {FirstId}.");
        if (DecimalMark is not (null or '.' or ','))
            throw new ArgumentException($"--decimal must be a point or a comma, not '{DecimalMark}'.");
        if (SkipLines < 0)
            throw new ArgumentException($"--skip-lines must be 0 or more, not {SkipLines}.");
    }
}
