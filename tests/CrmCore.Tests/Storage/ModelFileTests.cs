using System.IO.Hashing;
using CrmCore.Runs;
using CrmCore.Testing;
using CrmCore.Tests.Features;
using FsCheck;
using FsCheck.Fluent;

namespace CrmCore.Tests.Storage;

public class ModelFileTests
{
    private static readonly RunOptions Tiny = new() { Seed = 1, Chains = 1, Warmup = 30, Draws = 2, Threads = 1 };
    private static readonly Table Rows = FeatureChains.Restless(20);
    private static readonly Corpus Documents = Corpus.From([[0, 0, 1, 2], [], [2, 2, 1]], ["ant", "bee", "cat"]);
    private static readonly byte[] Saved = new FeatureModel().Fit(Rows, Tiny).ToBytes();

    [Fact]
    public void A_saved_fit_opens_whole()
    {
        using var folder = new ScratchFolder();
        var options = Tiny with { Metadata = new Dictionary<string, string> { ["source"] = "größe.csv" } };
        FeatureFit fit = new FeatureModel { NoiseSd = 0.5 }.Fit(Rows, options);
        fit.Save(folder["model.crm"]);

        var loaded = FeatureFit.Load(folder["model.crm"]);
        Assert.Equal(fit.Model, loaded.Model);
        Assert.Equal("größe.csv", loaded.Options.Metadata["source"]);
        Assert.Equal(fit.Fitted(1), loaded.Fitted(1));
        Assert.Equal(fit.ToBytes(), loaded.ToBytes());
        Assert.Throws<InvalidDataException>(() => TopicFit.Load(folder["model.crm"]));
    }

    [Fact]
    public void Every_truncation_is_refused_as_one() => Assert.All(
        Enumerable.Range(0, Saved.Length), length => Assert.Contains("truncated", Refusal(Saved[..length])));

    [Fact]
    public void Every_altered_byte_is_refused() => Assert.All(Enumerable.Range(0, Saved.Length), position =>
    {
        byte[] altered = [.. Saved];
        altered[position] ^= 0x10;
        string expected =
            position switch { < 8 => "not a CrmCore", < 12 => "newer", < 20 => "truncated|altered", _ => "altered" };
        Assert.Matches(expected, Refusal(altered));
    });

    [Fact]
    public void A_failed_write_leaves_the_earlier_file_whole()
    {
        using var folder = new ScratchFolder();
        File.WriteAllBytes(folder["model.crm"], Saved);
        Assert.Throws<IOException>(() => ModelFile.Save(folder["model.crm"], writer =>
        {
            writer.WriteText("half a model");
            throw new IOException("No space left on device");
        }));
        Assert.Equal(Saved, File.ReadAllBytes(folder["model.crm"]));
        Assert.Single(Directory.GetFiles(folder.Root));
    }

    [Fact]
    public void A_run_does_not_resume_on_changed_data()
    {
        double[][] changed = FeatureChains.Rows(Rows);
        changed[3][2] += 1e-9;
        Assert.Contains(
            "data has changed",
            Assert.Throws<ArgumentException>(() => ((FeatureFit)ModelFit.FromBytes(Saved)).Resume(changed)).Message);
    }

    /// <summary>The checksum is made good again, so that the damage reaches the parser.</summary>
    [Theory]
    [InlineData("features")]
    [InlineData("traits")]
    [InlineData("topics")]
    public void Damage_behind_a_valid_checksum_is_refused_or_harmless(string kind)
    {
        byte[] original = kind switch
        {
            "features" => Saved,
            "traits" => new FeatureModel { Prior = PriorKind.Gamma }.Fit(Rows, Tiny).ToBytes(),
            _ => new TopicModel().Fit(Documents, Tiny).ToBytes(),
        };
        Gen<(int Position, int Value)[]> damage = Gen.Choose(ModelFile.HeaderBytes, original.Length - 1)
            .Zip(Gen.OneOf(Gen.Choose(0, 255), Gen.Elements(0, 1, 127, 255))).ArrayOf().Resize(4);
        Prop.ForAll(damage.ToArbitrary(), changes =>
        {
            byte[] bytes = [.. original];
            foreach ((int position, int value) in changes)
                bytes[position] = (byte)value;
            BitConverter.TryWriteBytes(
                bytes.AsSpan(ModelFile.HeaderBytes - 8), XxHash3.HashToUInt64(bytes.AsSpan(ModelFile.HeaderBytes)));
            Exception? error = Record.Exception(() => Use(ModelFit.FromBytes(bytes)));
            Assert.True(error is null or InvalidDataException, error?.ToString());
        }).Check(Config.QuickThrowOnFailure.WithMaxTest(2000).WithReplay(5, 1).WithQuietOnSuccess(true));
    }

    private static void Use(ModelFit fit)
    {
        _ = fit.Warnings;
        if (fit is FeatureFit features)
            _ = (features.Fitted(0), features.Usage, features.FoundByOtherChains);
        if (fit is TopicFit topics)
            _ = (topics.Topics(), topics.Documents());
    }

    private static string Refusal(byte[] bytes) =>
        Assert.Throws<InvalidDataException>(() => ModelFit.FromBytes(bytes)).Message;
}
