using CrmCore.Factors;
using CrmCore.Features;
using CrmCore.Signatures;
using CrmCore.Storage;
using CrmCore.Topics;

namespace CrmCore;

/// <summary>Turns a model file's payload into the fit of its kind.</summary>
internal static class ModelKinds
{
    public static ModelFit ReadFit(StateReader reader) => reader.ReadText() switch
    {
        TopicRunModel.Name => TopicFit.Read(reader),
        FeatureSetup.KindName => FeatureFit.Read(reader),
        FactorSetup.KindName => FactorFit.Read(reader),
        SignatureSetup.KindName => SignatureFit.Read(reader),
        _ => throw new InvalidDataException("The saved model is of a kind that this release does not know."),
    };
}
