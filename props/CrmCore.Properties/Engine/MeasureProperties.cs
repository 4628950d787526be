using CrmCore.Verification;
using FsCheck;
using FsCheck.Fluent;

namespace CrmCore.Properties.Engine;

/// <summary>The refresh, the paper's steps and the draw of the mass, in the infinite and the finite model.</summary>
public class MeasureProperties
{
    [Theory]
    [InlineData(SamplerKind.Default, false, false)]
    [InlineData(SamplerKind.Default, false, true)]
    [InlineData(SamplerKind.Default, true, false)]
    [InlineData(SamplerKind.Default, true, true)]
    [InlineData(SamplerKind.Paper, false, false)]
    [InlineData(SamplerKind.Paper, false, true)]
    [InlineData(SamplerKind.Paper, true, false)]
    [InlineData(SamplerKind.Paper, true, true)]
    public void The_measure_keeps_its_joint_distribution_with_the_counts(SamplerKind kind, bool finite, bool learnsMass)
    {
        Gen<ToyMeasure> toys =
            from series in Gen.Elements(Enum.GetValues<Representation>())
            from concentration in Depth.Between(series == Representation.Bondesson ? 1 : 0.4, 2.5)
            from rows in Gen.Choose(1, 5)
            from atoms in Gen.Choose(2, 5)
            select new ToyMeasure(concentration, series, rows, kind, finite ? atoms : null, learnsMass);
        Depth.Check(toys, 3, toy =>
        {
            // The paper's steps are short, so a fault in them takes many to show.
            JointReport report = toy.Test(
                new JointOptions { Draws = 3000, Steps = kind == SamplerKind.Paper ? 30 : 3, FalseAlarmRate = 1e-5 });
            Assert.True(report.Passed, report.ToString());
        });
    }
}
