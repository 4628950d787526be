using CrmCore.IO.Values;

namespace CrmCore.IO.Tables;

/// <summary>The rows of a table in one file format.</summary>
internal interface ITableSource : IDisposable
{
    ColumnChoice Columns { get; }

    /// <summary>How many rows the file says that it has, or 0 if it does not say.</summary>
    long DeclaredRows { get; }

    ReadOnlySpan<char> Label { get; }

    /// <summary>Reads the kept cells of the next row. Not called again once it has returned false.</summary>
    bool Read(Span<double> row);
}
