using Microsoft.Extensions.Time.Testing;
using Winnow.Execution.Postgres;
using Winnow.Text;

namespace Winnow.Tests.Execution;

/// <summary>The term is 30 seconds, so a process must give a resource up after 20 without an answer.</summary>
public sealed class LeaseTests
{
    private static readonly TimeSpan Term = TimeSpan.FromSeconds(30);

    private readonly FakeTimeProvider _clock = new();
    private readonly Lease _lease;
    private TimeSpan? _watchdog;

    public LeaseTests() => _lease = new Lease(Term, _clock, within => _watchdog = within);

    [Fact]
    public void A_resource_is_given_up_after_two_thirds_of_the_term()
    {
        LeaseHold hold = _lease.Hold(withResources: true);
        Pass(19.9);
        Assert.True(_lease.Covers(hold));
        Pass(0.1);
        Assert.False(_lease.Covers(hold));
    }

    [Fact]
    public void A_renewal_counts_from_when_it_was_sent()
    {
        LeaseHold hold = _lease.Hold(withResources: true);
        Pass(5);
        long sent = _clock.GetTimestamp();
        Pass(10);
        _lease.Renew(sent);
        Pass(9.9);
        Assert.True(_lease.Covers(hold));
        Pass(0.1);
        Assert.False(_lease.Covers(hold));
    }

    [Fact]
    public void A_renewal_does_not_undo_a_lapse_that_nobody_saw()
    {
        LeaseHold hold = _lease.Hold(withResources: true);
        Pass(60);
        _lease.Renew(_clock.GetTimestamp());
        Assert.False(_lease.Release(hold));
        Assert.True(_lease.Covers(_lease.Hold(withResources: true)));
    }

    [Fact]
    public void Without_a_resource_a_batch_goes_on_through_any_silence()
    {
        LeaseHold hold = _lease.Hold(withResources: false);
        Pass(3600);
        Assert.True(_lease.Release(hold));
    }

    [Fact]
    public void A_lapse_ends_all_the_batches_of_the_process_since_the_watchdog_stops_them_all()
    {
        LeaseHold plain = _lease.Hold(withResources: false);
        _lease.Hold(withResources: true);
        Pass(20);
        Assert.False(_lease.Covers(plain));
    }

    [Fact]
    public void A_batch_that_the_server_has_taken_back_is_lost_at_once()
    {
        LeaseHold hold = _lease.Hold(withResources: false);
        _lease.Revoke();
        Assert.False(_lease.Covers(hold));
    }

    [Fact]
    public void The_watchdog_acts_after_the_process_would_and_is_done_before_the_server_does()
    {
        _lease.Hold(withResources: true);
        Assert.True(_watchdog > Term * 2 / 3);
        Assert.True(_watchdog + Lease.Grace(Term) < Term);
    }

    [Fact]
    public void The_watchdog_has_no_deadline_once_no_resource_is_held()
    {
        _lease.Release(_lease.Hold(withResources: true));
        Assert.Null(_watchdog);
    }

    private void Pass(double seconds) => _clock.Advance(TimeSpan.FromSeconds(seconds));
}
