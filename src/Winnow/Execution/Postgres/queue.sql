-- The state that machines share while cycles run. It is common to all projects, because equipment is.
-- Every change is one call of a function, so no lock is held while the server waits for a machine.
-- A 'board' is the id of a row of cycle. This is a released migration: its statements are never changed.

CREATE TABLE cycle (
    id         bigint PRIMARY KEY,
    project    text NOT NULL,
    name       text NOT NULL,
    shared     boolean NOT NULL,         -- false where one process drives all the agents
    revision   text,
    began      timestamptz NOT NULL DEFAULT now(),
    agents     text[] NOT NULL,          -- a seat is an index into this, from 0
    time_limit double precision,
    suite      text NOT NULL,            -- digests, which joiners compare with their own
    lab        text NOT NULL,
    planned    text[] NOT NULL,
    left_out   text[] NOT NULL,
    stopped    boolean NOT NULL DEFAULT false
);
CREATE UNIQUE INDEX ON cycle (project, name) WHERE shared;

CREATE TABLE demand (
    cycle      bigint REFERENCES cycle ON DELETE CASCADE,
    id         integer,
    seats      integer[] NOT NULL,
    resources  text[] NOT NULL,
    capacities integer[] NOT NULL,
    follows    integer[] NOT NULL,
    cohort     integer NOT NULL,
    always     boolean NOT NULL,
    pinned     text,                     -- the agent that has begun the cohort
    PRIMARY KEY (cycle, id)
);

CREATE TABLE batch (
    cycle    bigint,
    id       integer,
    place    integer NOT NULL,           -- the order; apart from id, so that only the partial indexes can serve it
    demand   integer NOT NULL,
    seat     integer NOT NULL,           -- as planned; -1 for spare work
    tests    text[] NOT NULL,
    runner   text,
    ordered  boolean NOT NULL,
    shortest double precision NOT NULL,
    optional boolean NOT NULL,           -- spare, or its own agent's time ran out
    open     boolean NOT NULL DEFAULT true,
    turn     integer NOT NULL DEFAULT 0, -- counts claims; only the last may deliver
    lives    integer NOT NULL DEFAULT 3, -- so that a test that brings its machine down does not do so to all
    PRIMARY KEY (cycle, id)
);
CREATE INDEX ON batch (cycle, demand, place) WHERE open;
CREATE INDEX ON batch (cycle, demand, seat, place) WHERE open;

CREATE TABLE agent (
    cycle     bigint REFERENCES cycle ON DELETE CASCADE,
    name      text,
    seat      integer NOT NULL,
    session   bigint NOT NULL,
    host      text NOT NULL,
    expires   timestamptz NOT NULL,
    present   boolean NOT NULL DEFAULT true,
    gone      boolean NOT NULL DEFAULT false, -- it left in good order
    batch     integer,
    demand    integer,
    holds     text[] NOT NULL DEFAULT '{}',
    wants     text[] NOT NULL DEFAULT '{}',
    waiting   timestamptz,
    changed   timestamptz NOT NULL DEFAULT clock_timestamp(),
    polling   boolean NOT NULL DEFAULT false, -- its last call found nothing to take
    idle      timestamptz,               -- when it last found nothing running and nothing to take
    PRIMARY KEY (cycle, name)
) WITH (fillfactor = 20);
CREATE INDEX ON agent (cycle) WHERE present;

CREATE TABLE result (
    cycle    bigint,
    batch    integer,
    turn     integer,
    arrival  bigint GENERATED ALWAYS AS IDENTITY,
    agent    text NOT NULL,
    ran      integer NOT NULL,
    failed   integer NOT NULL,
    document text NOT NULL,
    PRIMARY KEY (cycle, batch, turn)
);

-- The results that are not yet in their project's history.
CREATE TABLE unrecorded (cycle bigint NOT NULL, batch integer NOT NULL, turn integer NOT NULL);

-- Whether there is a unit of each resource, after those that are held and those that another cycle has waited longer
-- for.
CREATE FUNCTION available(names text[], capacities integer[], asker bigint, since timestamptz)
RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    RETURN NOT EXISTS (
        SELECT FROM unnest(names, capacities) AS r (name, capacity)
        WHERE r.capacity <= (
            SELECT count(*) FROM winnow.agent a
            WHERE a.present
                AND (r.name = ANY (a.holds)
                    OR (r.name = ANY (a.wants) AND a.cycle <> asker AND a.waiting < coalesce(since, 'infinity')))));
END $$;

-- A cohort of which no test has a result may go to another agent.
CREATE FUNCTION unpin(board bigint, holder text) RETURNS void LANGUAGE sql AS $$
    UPDATE winnow.demand d SET pinned = NULL WHERE d.cycle = board AND d.pinned = holder AND NOT EXISTS (
        SELECT FROM winnow.result r JOIN winnow.batch b ON (b.cycle, b.id) = (r.cycle, r.batch)
            JOIN winnow.demand o ON (o.cycle, o.id) = (b.cycle, b.demand)
        WHERE r.cycle = board AND r.ran > 0 AND o.cohort = d.cohort)
$$;

-- Frees what agents held whose leases have run out: all of them, or one.
CREATE FUNCTION reap(board bigint, who text) RETURNS void LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
    dead winnow.agent;
BEGIN
    FOR dead IN
        SELECT * FROM winnow.agent
        WHERE present AND expires < clock_timestamp() AND (board IS NULL OR (cycle, name) = (board, who))
        FOR UPDATE SKIP LOCKED
    LOOP
        UPDATE winnow.batch SET open = true, lives = lives - 1 WHERE cycle = dead.cycle AND id = dead.batch;
        UPDATE winnow.agent SET present = false, batch = NULL, demand = NULL, holds = '{}', wants = '{}',
            waiting = NULL, changed = clock_timestamp() WHERE cycle = dead.cycle AND name = dead.name;
        PERFORM winnow.unpin(dead.cycle, dead.name);
    END LOOP;
END $$;

-- Gives the agent's seat, or null while another process has its name. One that the plan does not name gets the least
-- used seat.
CREATE FUNCTION enter(board bigint, who text, process bigint, machine text, lease interval)
RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
    names text[];
    taken integer;
BEGIN
    SELECT agents INTO names FROM winnow.cycle WHERE id = board FOR NO KEY UPDATE;
    PERFORM winnow.reap(board, who);
    INSERT INTO winnow.agent AS known (cycle, name, seat, session, host, expires)
    VALUES (board, who, coalesce(array_position(names, who) - 1, (
        SELECT s FROM generate_series(0, cardinality(names) - 1) s
        LEFT JOIN winnow.agent a ON a.cycle = board AND a.seat = s AND a.present GROUP BY s
        ORDER BY count(a.name), s LIMIT 1)),
        process, machine, clock_timestamp() + lease)
    ON CONFLICT (cycle, name) DO UPDATE SET session = process, host = machine, expires = excluded.expires,
        present = true, gone = false, idle = NULL
    WHERE NOT known.present OR known.session = process
    RETURNING seat INTO taken;
    RETURN taken;
END $$;

-- Extends a process's lease, and says whether any of its agents had been given up for dead.
CREATE FUNCTION renew(board bigint, process bigint, lease interval, may_reap boolean)
RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    lost boolean;
BEGIN
    SELECT bool_or(NOT present) INTO lost
    FROM (SELECT present FROM winnow.agent WHERE cycle = board AND session = process AND NOT gone FOR UPDATE) mine;
    UPDATE winnow.agent SET expires = clock_timestamp() + lease, present = true
    WHERE cycle = board AND session = process AND NOT gone;
    IF may_reap THEN
        PERFORM winnow.reap(NULL, NULL);
    END IF;
    RETURN coalesce(lost, false);
END $$;

-- Gives an agent its next batch with all its resources at once, which is why there can be no deadlock.
-- 'room' is the seconds that a test may still take. With no batch, 'finished' says that nobody here can do more,
-- and 'awaited' names the agents that never came and could. 'held_up' says what it waits for, if another cycle has
-- that.
CREATE FUNCTION claim(board bigint, who text, process bigint, lease interval, room double precision,
    OUT chosen integer, OUT this_turn integer, OUT its_tests text[], OUT its_runner text, OUT is_ordered boolean,
    OUT is_forced boolean, OUT finished boolean, OUT awaited text[], OUT held_up text)
LANGUAGE plpgsql SET enable_seqscan = off SET enable_bitmapscan = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    asked timestamptz := clock_timestamp();
    me winnow.agent;
    offer record;
    quiet boolean;
    halted boolean;
    blocked text[];
BEGIN
    SELECT * INTO me FROM winnow.agent WHERE cycle = board AND name = who AND session = process FOR UPDATE;
    IF NOT FOUND THEN
        RAISE EXCEPTION 'another process has taken this agent''s place in the cycle';
    END IF;

    -- An agent that has a batch already never heard the answer to its last call.
    IF me.batch IS NOT NULL THEN
        SELECT b.id, turn, tests, runner, ordered, d.always
        INTO chosen, this_turn, its_tests, its_runner, is_ordered, is_forced
        FROM winnow.batch b JOIN winnow.demand d ON (d.cycle, d.id) = (b.cycle, b.demand)
        WHERE b.cycle = board AND b.id = me.batch;
        UPDATE winnow.agent SET expires = clock_timestamp() + lease WHERE cycle = board AND name = who;
        RETURN;
    END IF;

    IF me.polling THEN
        quiet := NOT EXISTS (SELECT FROM winnow.agent WHERE cycle = board AND batch IS NOT NULL);
    END IF;
    SELECT stopped INTO halted FROM winnow.cycle WHERE id = board;

    -- Its own work comes first, together with work for a resource that would stand idle while the planned agent is busy
    -- or away.
    FOR offer IN
        SELECT d.*, head.own, CASE WHEN d.always THEN 'infinity' ELSE coalesce(room, 'infinity') END AS longest
        FROM winnow.demand d, LATERAL (
            (SELECT true AS own, b.place, b.seat FROM winnow.batch b
             WHERE b.open AND b.cycle = board AND b.demand = d.id AND b.seat = me.seat AND b.lives > 0
                 AND (d.always OR b.shortest <= coalesce(room, 'infinity')) ORDER BY b.place LIMIT 1)
            UNION ALL
            (SELECT false, b.place, b.seat FROM winnow.batch b
             WHERE b.open AND b.cycle = board AND b.demand = d.id AND b.lives > 0
                 AND (d.always OR b.shortest <= coalesce(room, 'infinity')) ORDER BY b.place LIMIT 1)) head
        WHERE NOT halted AND d.cycle = board AND me.seat = ANY (d.seats) AND coalesce(d.pinned, who) = who
            AND (d.always OR coalesce(room, 0) >= 0)
            AND (d.follows = '{}' OR NOT (
                EXISTS (SELECT FROM winnow.batch b WHERE b.open AND b.cycle = board AND b.demand = ANY (d.follows))
                OR EXISTS (SELECT FROM winnow.agent a WHERE a.cycle = board AND a.demand = ANY (d.follows))))
        ORDER BY
            head.own OR (d.resources <> '{}' AND d.cohort = 0 AND head.seat >= 0 AND NOT EXISTS (
                SELECT FROM winnow.agent a
                WHERE a.cycle = board AND a.seat = head.seat AND a.present AND a.batch IS NULL)) DESC,
            head.place,
            head.own DESC
    LOOP
        IF offer.resources <> '{}' AND NOT winnow.available(offer.resources, offer.capacities, board, me.waiting) THEN
            blocked := coalesce(blocked, offer.resources);
            CONTINUE;
        END IF;
        IF offer.resources <> '{}' OR offer.cohort > 0 THEN
            PERFORM pg_advisory_xact_lock(hashtextextended('winnow resources', 0));
            IF NOT winnow.available(offer.resources, offer.capacities, board, me.waiting) THEN
                blocked := coalesce(blocked, offer.resources);
                CONTINUE;
            END IF;
            CONTINUE WHEN EXISTS (SELECT FROM winnow.demand WHERE cycle = board AND id = offer.id AND pinned <> who);
        END IF;

        IF offer.own THEN
            SELECT id INTO chosen FROM winnow.batch
            WHERE open AND cycle = board AND demand = offer.id AND seat = me.seat AND lives > 0
                AND shortest <= offer.longest ORDER BY place LIMIT 1 FOR UPDATE SKIP LOCKED;
        ELSE
            SELECT id INTO chosen FROM winnow.batch
            WHERE open AND cycle = board AND demand = offer.id AND lives > 0 AND shortest <= offer.longest
            ORDER BY place LIMIT 1 FOR UPDATE SKIP LOCKED;
        END IF;
        CONTINUE WHEN chosen IS NULL;

        UPDATE winnow.batch SET open = false, turn = turn + 1 WHERE cycle = board AND id = chosen
        RETURNING turn, tests, runner, ordered, offer.always
        INTO this_turn, its_tests, its_runner, is_ordered, is_forced;
        IF offer.cohort > 0 AND offer.pinned IS NULL THEN
            WITH members AS (
                UPDATE winnow.demand SET pinned = who WHERE cycle = board AND cohort = offer.cohort RETURNING id)
            UPDATE winnow.batch SET seat = me.seat
            WHERE open AND cycle = board AND demand IN (SELECT id FROM members) AND seat <> me.seat;
        END IF;
        UPDATE winnow.agent SET batch = chosen, demand = offer.id, holds = offer.resources, wants = '{}',
            waiting = NULL, polling = false, changed = asked, expires = clock_timestamp() + lease, present = true
        WHERE cycle = board AND name = who;
        RETURN;
    END LOOP;

    -- What its own agent has no time for is left out for the budget. What a dead agent began never is.
    IF room IS NOT NULL THEN
        UPDATE winnow.batch SET optional = true WHERE cycle = board AND id = ANY (ARRAY(
            SELECT b.id FROM winnow.demand d
            JOIN winnow.batch b ON b.open AND b.cycle = board AND b.demand = d.id AND b.seat = me.seat
            WHERE d.cycle = board AND NOT d.always AND NOT b.optional AND b.lives = 3 AND b.shortest > room
            FOR UPDATE OF b SKIP LOCKED));
    END IF;

    UPDATE winnow.agent SET wants = coalesce(blocked, '{}'),
        waiting = CASE WHEN blocked IS NOT NULL THEN coalesce(waiting, asked) END,
        idle = CASE WHEN quiet AND blocked IS NULL THEN asked END,
        polling = true, expires = clock_timestamp() + lease, present = true
    WHERE cycle = board AND name = who;

    IF blocked IS NOT NULL THEN
        SELECT format('%L, which is with %s of cycle %s in project %s', r, a.name, c.name, c.project) INTO held_up
        FROM unnest(blocked) r JOIN winnow.agent a ON a.present AND a.cycle <> board AND r = ANY (a.holds || a.wants)
            JOIN winnow.cycle c ON c.id = a.cycle ORDER BY r = ANY (a.holds) DESC LIMIT 1;
    END IF;

    finished := NOT EXISTS (SELECT FROM winnow.agent WHERE cycle = board AND batch IS NOT NULL) AND (halted
        OR NOT EXISTS (SELECT FROM winnow.batch WHERE open AND cycle = board)
        OR NOT EXISTS (
            SELECT FROM winnow.agent
            WHERE cycle = board AND present
                AND coalesce(idle, '-infinity') <= (SELECT max(changed) FROM winnow.agent WHERE cycle = board)));
    awaited := ARRAY(
        SELECT c.agents[s + 1] FROM winnow.cycle c, generate_series(0, cardinality(c.agents) - 1) s
        WHERE finished AND NOT halted AND c.id = board AND c.shared
            AND NOT EXISTS (SELECT FROM winnow.agent a WHERE a.cycle = board AND a.seat = s)
            AND EXISTS (
                SELECT FROM winnow.demand d JOIN winnow.batch b ON b.open AND b.cycle = board AND b.demand = d.id
                WHERE d.cycle = board AND s = ANY (d.seats) AND NOT b.optional AND b.lives > 0));
END $$;

-- Takes in a batch's results and frees its resources; 'rest' goes back on offer, unless it is 'hopeless'.
-- Calling it again changes nothing. False where the batch has since gone to another agent.
CREATE FUNCTION deliver(board bigint, who text, process bigint, which integer, its_turn integer, results text,
    tests_run integer, tests_failed integer, rest text[], hopeless boolean, halt boolean)
RETURNS boolean LANGUAGE plpgsql SET enable_seqscan = off SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    was_open boolean;
BEGIN
    UPDATE winnow.agent SET batch = NULL, demand = NULL, holds = '{}', changed = clock_timestamp()
    WHERE cycle = board AND name = who AND session = process
        AND (batch IS NULL
            OR (batch = which AND its_turn = (SELECT turn FROM winnow.batch WHERE cycle = board AND id = which)));
    SELECT open INTO was_open FROM winnow.batch WHERE cycle = board AND id = which AND turn = its_turn FOR UPDATE;
    IF FOUND THEN
        INSERT INTO winnow.result (cycle, batch, turn, agent, ran, failed, document)
        VALUES (board, which, its_turn, who, tests_run, tests_failed, results) ON CONFLICT DO NOTHING;
    END IF;
    IF NOT FOUND THEN
        RETURN EXISTS (SELECT FROM winnow.result WHERE cycle = board AND batch = which AND turn = its_turn);
    END IF;

    INSERT INTO winnow.unrecorded VALUES (board, which, its_turn);
    IF was_open OR rest <> '{}' THEN
        UPDATE winnow.batch SET open = rest <> '{}', tests = rest,
            lives = CASE WHEN hopeless THEN 0 WHEN was_open THEN lives + 1 ELSE lives END
        WHERE cycle = board AND id = which;
        PERFORM winnow.unpin(board, who);
    END IF;
    IF halt THEN
        UPDATE winnow.cycle SET stopped = true WHERE id = board;
    END IF;
    RETURN true;
END $$;
