using BenchmarkDotNet.Attributes;
using CrmCore.Numerics;
using CrmCore.Topics;

namespace CrmCore.Benchmarks.Topics;

/// <summary>The token step, for each token, over 200 topics.</summary>
public class TokenStepKernels
{
    private const int Documents = 500, Length = 200, Tokens = Documents * Length;

    private readonly ReferenceTokenStep reference = new();
    private readonly KernelSet narrow = KernelSet.For(128), middle = KernelSet.For(256), wide = KernelSet.For(512);
    private TopicState state = null!;
    private TokenJob job = null!;
    private long passes;

    [GlobalSetup]
    public void Setup()
    {
        Corpus corpus = TopicModel.Simulate(Documents, Length, 5000, FixedTopics.Count, seed: 1).Corpus;
        TopicSampler chain = FixedTopics.WarmChain(corpus, warmup: 30, threads: 1);
        state = chain.State;
        new TraitStep(state).Draw(FixedTopics.WordPrior, chain.Schedule, new StreamKey(1));
        job = new TokenJob(state.Table, state.Topics, new DocumentOrder(corpus));
    }

    [Benchmark(Baseline = true, OperationsPerInvoke = Tokens)]
    public void Scalar()
    {
        Begin();
        for (int document = 0; document < Documents; document++)
            reference.Run(job, document);
    }

    [Benchmark(OperationsPerInvoke = Tokens)]
    public void Bits128() => Vector(narrow);

    [Benchmark(OperationsPerInvoke = Tokens)]
    public void Bits256() => Vector(middle);

    [Benchmark(OperationsPerInvoke = Tokens)]
    public void Bits512() => Vector(wide);

    private void Vector(KernelSet kernels)
    {
        Begin();
        kernels.Tokens.Run(job);
    }

    private void Begin()
    {
        job.Order.Sort();
        job.Begin(state.Corpus, state.Prior, new StreamKey(2).Branch(passes++), default);
    }
}
