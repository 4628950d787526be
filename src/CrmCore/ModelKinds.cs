using CrmCore.Features;
using CrmCore.Runs;
using CrmCore.Storage;

namespace CrmCore;

/// <summary>Turns a model file's payload into the fit of its kind.</summary>
internal static class ModelKinds
{
    public static ModelFit ReadFit(StateReader reader) => reader.ReadText() switch
    {
        Topics.TopicRunModel.Name => TopicFit.Read(reader),
        FeatureSetup.KindName => new FeatureFit(RunRecord.Read(reader, FeatureSetup.Read(reader))),
        _ => throw new InvalidDataException("The saved model is of a kind that this release does not know."),
    };
}
