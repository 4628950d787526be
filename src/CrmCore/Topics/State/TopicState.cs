using CrmCore.Numerics;
using CrmCore.Priors;
using CrmCore.Sampling;
using CrmCore.Storage;

namespace CrmCore.Topics;

/// <summary>
/// What a chain carries from sweep to sweep: each token's topic, the atoms and the word prior β. The tallies follow
/// from the tokens. ψ is not here, because every sweep draws it afresh before any step conditions on it.
/// </summary>
internal sealed class TopicState
{
    private const int ChunkTokens = 2048;

    private readonly KernelSet?[] kernels;
    private Corpus given;

    public TopicState(ITopicSettings model, Corpus corpus, ChainContext context)
    {
        (Model, Context, Prior) = (model, context, model.Prior);
        (given, Corpus) = (corpus, WordOrder.Sorted(corpus));
        WordPrior = model.WordPrior ?? WordPriorPrior.Shape / WordPriorPrior.Rate;
        Topics = new ushort[corpus.Tokens];
        Chunks = new DocumentChunks(corpus, ChunkTokens);
        Table = new TopicTable(corpus.VocabularySize);
        kernels = new KernelSet?[Workers.Count];
        Lengths = new DocumentLengths(corpus, Prior, Ranks);
        Kept = new KeptCounts(corpus);
        Documents = new DocumentTally(this);
        Words = new WordTally(this);
        Atoms = new TopicAtoms(this);
        Measure = context.CreateMeasure(Atoms);
    }

    /// <summary>The prior on a learned β.</summary>
    public static GammaPrior WordPriorPrior { get; } = new(1, 10);

    public ITopicSettings Model { get; private set; }

    public TopicPrior Prior { get; private set; }

    /// <summary>In <see cref="WordOrder"/>, as <see cref="Topics"/> are.</summary>
    public Corpus Corpus { get; private set; }

    public ChainContext Context { get; }

    public Workers Workers => Context.Workers;

    public Ranks Ranks => Context.Ranks;

    /// <summary>Each token's slot.</summary>
    public ushort[] Topics { get; }

    public double WordPrior { get; set; }

    public Measure Measure { get; }

    public TopicAtoms Atoms { get; }

    public DocumentChunks Chunks { get; }

    public DocumentLengths Lengths { get; private set; }

    public KeptCounts Kept { get; }

    public DocumentTally Documents { get; }

    public WordTally Words { get; }

    public TopicTable Table { get; }

    /// <summary>Every atom's slot is below this.</summary>
    public int Slots
    {
        get
        {
            int slots = 0;
            foreach (Atom atom in Measure.Atoms)
                slots = Math.Max(slots, atom.Slot + 1);
            return slots;
        }
    }

    /// <summary>
    /// The log density of the words, their topics, the active atoms' log θ and a learned log β, with ψ, θ_dk and π_dk
    /// integrated out, up to a constant.
    /// </summary>
    public double LogJoint
    {
        get
        {
            double sum = Documents.CountTerms + LogWords(WordPrior);
            foreach (Atom atom in Measure.Atoms)
                sum += Atoms.IsActive(atom.Slot) ? Atoms.LogDensity(atom.Slot, Math.Min(atom.Rate, 1 - 1e-12)) : 0;
            return sum + (Model.WordPrior is null ? WordPriorPrior.LogDensityOfLog(WordPrior) : 0);
        }
    }

    public KernelSet Kernels(int worker) => kernels[worker] ??= KernelSet.For(Model.VectorBits);

    public Span<ushort> TopicsOf(int document) => Topics.AsSpan(Corpus.Starts[document]..Corpus.Starts[document + 1]);

    /// <summary>The slots of a document's tokens, in the order in which its words were given.</summary>
    public ushort[] TopicsAsGiven(int document)
    {
        ushort[] slots = TopicsOf(document).ToArray();
        Array.Sort(WordOrder.Places(given[document]), slots);
        return slots;
    }

    /// <summary>log p(words | topics, β), with ψ integrated out.</summary>
    public double LogWords(double wordPrior)
    {
        double sum = LogGamma.SumRising(wordPrior, Words.Histogram);
        foreach (Atom atom in Measure.Atoms)
        {
            if (Atoms.IsActive(atom.Slot))
                sum -= LogGamma.Rising(wordPrior * Table.Words, Documents.Total(atom.Slot));
        }
        return sum;
    }

    /// <summary>Brings the tallies up to date with the tokens.</summary>
    public void Recount()
    {
        Kept.ForgetAll();
        RecountAfterKernel();
    }

    /// <summary>The same, if only the vector kernel has changed tokens since the last count.</summary>
    public void RecountAfterKernel()
    {
        Documents.Count(Slots);
        Words.Count(Slots);
    }

    /// <summary>The documents must keep their lengths.</summary>
    public void Replace(Corpus corpus)
    {
        for (int document = 0; document < corpus.Documents; document++)
        {
            ushort[] slots = TopicsAsGiven(document);
            Array.ConvertAll(WordOrder.Places(corpus[document]), place => slots[place]).CopyTo(TopicsOf(document));
        }
        (given, Corpus) = (corpus, WordOrder.Sorted(corpus));
        Words.Divide();
        Words.Count(Slots);
    }

    /// <summary>Marks and arrivals stay as they are, and the rates follow the new series.</summary>
    public void Replace(ITopicSettings model)
    {
        (Model, WordPrior) = (model, model.WordPrior ?? WordPrior);
        if (Prior == model.Prior)
            return;
        (Prior, Lengths) = (model.Prior, new DocumentLengths(Corpus, model.Prior, Ranks));
        foreach (ref Atom atom in Measure.Atoms)
            atom = Atoms.Moved(atom, atom.Mark, atom.Arrival);
        Documents.Count(Slots);
    }

    public void Write(StateWriter writer)
    {
        writer.Write(WordPrior);
        Measure.Write(writer);
        writer.WriteArray<ushort>(Ranks.Count == 1 ? Topics : Ranks.Gather<ushort>(Topics));
    }

    public void Read(StateReader reader)
    {
        WordPrior = reader.ReadFinite("word prior", ITopicSettings.LeastWordPrior);
        Measure.Read(reader);
        var slots = new bool[TopicTable.MostSlots + 1];
        foreach (Atom atom in Measure.Atoms)
        {
            StateReader.Check(atom.Slot < TopicTable.MostSlots && atom.Rate <= 1 && atom.Mark is >= 0 and <= 1, "atom");
            slots[atom.Slot] = true;
        }

        ushort[] all = reader.ReadArray<ushort>(Lengths.Tokens, "number of tokens");
        StateReader.Check(Array.TrueForAll(all, slot => slots[slot]), "token's topic");
        all.AsSpan((int)Ranks.Place(Corpus.Tokens).Before, Corpus.Tokens).CopyTo(Topics);
        Recount();
    }
}
