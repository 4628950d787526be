namespace CrmCore.IO;

/// <summary>The ways in which a corpus can be stored.</summary>
public enum CorpusFormat
{
    /// <summary>Raw text, a document on each line.</summary>
    Lines,

    /// <summary>Raw text, a document in each file of a folder.</summary>
    Folder,

    /// <summary>Raw text in columns of delimited text, of a workbook or of Parquet.</summary>
    Csv,

    /// <summary>LDA-C: on each line the number of distinct words, then <c>id:count</c> pairs. Ids start at 0.</summary>
    Ldac,

    /// <summary>UCI bag of words: three sizes, then lines of document, word and count. Ids start at 1.</summary>
    Uci,

    /// <summary>Raw text, a document in each paragraph: between blank lines, or of one RTF or HTML file.</summary>
    Paragraphs,

    /// <summary>Raw text after a name and a class on each line.</summary>
    Mallet,

    /// <summary>Raw text in the records of JSON Lines or of a JSON array.</summary>
    Json,

    /// <summary>Counts in the cells of a table, wide or as triplets.</summary>
    Table,

    /// <summary>Counts in a format that names itself: Matrix Market, 10x, .npy, .npz or HDF5.</summary>
    Matrix,

    /// <summary>SVMlight: on each line a target, then <c>id:count</c> pairs.</summary>
    Svmlight,
}
