using CrmCore.Runs;
using FsCheck.Fluent;

namespace CrmCore.Properties.Topics;

public class TopicFileProperties
{
    /// <summary>
    /// The checksum is made to match again, so that the damage reaches the topic model's own readers.
    /// </summary>
    [Fact]
    public void A_damaged_file_is_refused_or_can_be_used()
    {
        Corpus corpus = TopicModel.Simulate(6, 8, 10, 2, seed: 1).Corpus;
        byte[] payload =
            new TopicModel().Fit(corpus, new RunOptions { Seed = 1, Chains = 1, Warmup = 5, Draws = 1, Threads = 1 })
            .ToBytes()[ModelFile.HeaderBytes..];

        int refused = 0;
        Depth.Check(Gen.Choose(0, payload.Length - 1).Zip(Gen.Elements(0, 1, 2, 0x7F, 0x80, 0xFF)), 1500, damage =>
        {
            using var file = new MemoryStream();
            ModelFile.Write(file, writer =>
            {
                for (int index = 0; index < payload.Length; index++)
                    writer.Write(index == damage.Item1 ? (byte)damage.Item2 : payload[index]);
            });
            try
            {
                Use((TopicFit)ModelFit.FromBytes(file.ToArray()), corpus);
            }
            catch (Exception error) when (error is InvalidDataException or SamplingException
                || error.GetType() == typeof(ArgumentException))
            {
                refused++;
            }
        });
        Assert.InRange(refused, 1, 1500 * Depth.Factor - 1);
    }

    private static void Use(TopicFit fit, Corpus corpus)
    {
        Assert.Equal(1, fit.Topic(0).Sum(), 1e-9);
        Assert.Equal(1, fit.Document(0).Sum(), 1e-9);
        Assert.Equal(1, fit.Apply([1, 2]).Sum(), 1e-9);
        Assert.True(fit.Perplexity(corpus) >= 1);
        if (fit.Options is { Thin: < 10, Warmup: < 10 })
            Assert.True(fit.Resume(corpus, new ResumeOptions { Draws = 2, Threads = 1 }).IsComplete);
    }
}
