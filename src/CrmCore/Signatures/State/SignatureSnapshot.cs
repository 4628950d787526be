using CrmCore.Runs;
using CrmCore.Storage;

namespace CrmCore.Signatures;

/// <summary>One signature of one draw.</summary>
/// <param name="Known">Its place in the catalogue, or −1.</param>
/// <param name="Profile">In the matrix's order of columns and summing to 1; empty for a known one.</param>
/// <param name="Exposures">In counts, for each row; 0 where it is absent.</param>
internal sealed record SampledSignature(int Known, float[] Profile, float[] Exposures);

/// <summary>The signatures in use in one draw.</summary>
internal sealed record SignatureSnapshot(double Dispersion, SampledSignature[] Signatures) : ISnapshot
{
    public static SignatureSnapshot Of(SignatureState state)
    {
        List<Signature> active = [];
        state.ListActive(active);
        return new SignatureSnapshot(state.Dispersion, [.. active.Select(Copy)]);

        SampledSignature Copy(Signature signature)
        {
            int known = Array.IndexOf(state.Known, signature);
            double total = signature.Trait.Sum();
            return new SampledSignature(
                known,
                known >= 0 ? [] : Array.ConvertAll(state.Layout.PositionOf, at => (float)(signature.Trait[at] / total)),
                Array.ConvertAll(
                    signature.Weights, weight => weight > 0 ? Math.Max((float)(weight * total), 1e-30f) : 0));
        }
    }

    public static SignatureSnapshot Read(StateReader reader, SignatureSetup setup)
    {
        double dispersion = reader.ReadFinite("dispersion", 0);
        var signatures = new SampledSignature[reader.ReadCount("number of signatures")];
        for (int index = 0; index < signatures.Length; index++)
        {
            int known = reader.ReadInt32(-1, setup.Known.Length - 1, "known signature");
            signatures[index] = new SampledSignature(
                known, Amounts(known < 0 ? setup.Columns : 0, "signature"), Amounts(setup.Rows, "list of exposures"));
        }
        return new SignatureSnapshot(dispersion, signatures);

        float[] Amounts(int length, string field)
        {
            float[] values = reader.ReadArray<float>(length, field);
            StateReader.Check(Array.TrueForAll(values, value => value >= 0 && float.IsFinite(value)), field);
            return values;
        }
    }

    public void Write(StateWriter writer)
    {
        writer.Write(Dispersion);
        writer.Write(Signatures.Length);
        foreach (SampledSignature signature in Signatures)
        {
            writer.Write(signature.Known);
            writer.WriteArray<float>(signature.Profile);
            writer.WriteArray<float>(signature.Exposures);
        }
    }
}
