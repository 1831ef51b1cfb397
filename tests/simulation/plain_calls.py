"""A plain simulator of services that call each other. It shares no code with qcalc.

Each visit is a generator that yields what it waits for. A model is the table of a model file's
stations, with bare numbers and exponential service.
"""

import heapq
import random
from collections import Counter, deque
from itertools import count


class Task:
    """Runs a generator. It yields a function that starts a wait and gives a way to call it off."""

    def __init__(self, steps, done):
        self.steps, self.done, self.undo, self.over = steps, done, None, False

    def resume(self, value=None):
        if self.over:
            return
        try:
            wait = self.steps.send(value)
        except StopIteration as end:
            self.over = True
            self.done(end.value)
        else:
            self.undo = wait(self.resume)

    def cancel(self):
        if not self.over:
            self.over = True
            if self.undo:
                self.undo()
            self.steps.close()


class Replica:
    def __init__(self, world, name, keys):
        self.world, self.name, self.cores = world, name, keys.get("cores", 10**9)
        self.free, self.line, self.present = keys.get("servers", 1), deque(), 0
        self.left, self.since, self.timer = {}, 0.0, lambda: None

    def acquire(self, resume):
        if self.free:
            self.free -= 1
            return self.granted(resume)
        ticket = [resume, None]
        self.line.append(ticket)
        return lambda: ticket[1]() if ticket[1] else self.line.remove(ticket)

    def granted(self, resume):
        call_off = self.world.after(0, resume)
        return lambda: (call_off(), self.release())

    def release(self):
        if self.line:
            ticket = self.line.popleft()
            ticket[1] = self.granted(ticket[0])
        else:
            self.free += 1

    def share(self, add=None, remove=None):
        """Bring the work on the cores up to date, change it, and set the timer."""
        now = self.world.now
        done = (now - self.since) * min(1, self.cores / max(len(self.left), 1))
        self.left = {job: work - done for job, work in self.left.items() if job != remove}
        self.left |= add or {}
        self.since = now
        self.timer()
        if self.left:
            job = min(self.left, key=self.left.get)
            time = max(self.left[job], 0) * max(1, len(self.left) / self.cores)
            self.timer = self.world.after(time, lambda: (self.share(remove=job), job()))

    def compute(self, work):
        def wait(resume):
            self.share(add={resume: work})
            return lambda: self.share(remove=resume)

        return wait


class PlainCalls:
    def __init__(self, stations, seed=1):
        self.stations, self.luck = stations, random.Random(seed)
        self.now, self.events, self.numbers = 0.0, [], count()
        self.replicas = {
            name: [Replica(self, name, keys) for _ in range(keys.get("replicas", 1))]
            for name, keys in stations.items()
        }
        self.held, self.turns, self.responses = Counter(), Counter(), []

    def after(self, time, action):
        heapq.heappush(self.events, event := [self.now + time, next(self.numbers), action])
        return lambda: event.__setitem__(2, None)

    def start(self, steps, done):
        task = Task(steps, done)
        self.after(0, task.resume)
        return task

    def choose(self, name):
        replicas, balancer = self.replicas[name], self.stations[name].get("balancer")
        self.turns[name] += 1
        if balancer == "round-robin":
            return replicas[self.turns[name] % len(replicas)]
        shuffled = self.luck.sample(replicas, len(replicas))
        return min(shuffled, key=lambda each: each.present) if balancer else shuffled[0]

    def visit(self, name):
        keys, replica = self.stations[name], self.choose(name)
        if replica.present >= keys.get("capacity", 10**9):
            return False
        replica.present, began = replica.present + 1, None
        try:
            yield replica.acquire
            began = self.now
            yield replica.compute(self.luck.expovariate(1) * keys.get("service_time", 0))
            if not keys.get("hold", True):
                self.held[name] += self.now - began
                replica.release()
                began = None
            for stage in keys.get("calls", ()):
                if not (yield self.together(stage if isinstance(stage, list) else [stage])):
                    return False
            return True
        finally:
            replica.present -= 1
            if began is not None:
                self.held[name] += self.now - began
                replica.release()

    def together(self, calls):
        def wait(resume):
            answers = []

            def done(answer):
                answers.append(answer)
                if len(answers) == len(calls):
                    resume(all(answers))

            tables = (each if isinstance(each, dict) else {"to": each} for each in calls)
            tasks = [self.start(self.call(each), done) for each in tables]
            return lambda: [task.cancel() for task in tasks]

        return wait

    def attempt(self, call):
        def wait(resume):
            listening = [resume]

            def answer(value):
                if listening:
                    call_off()
                    if call.get("cancel"):
                        task.cancel()
                    listening.pop()(value)

            task = self.start(self.visit(call["to"]), answer)
            call_off = self.after(call.get("timeout", 1e9), lambda: answer(False))
            return lambda: (call_off(), task.cancel())

        return wait

    def call(self, call):
        for _ in range(call.get("times", 1) * (self.luck.random() < call.get("chance", 1))):
            retries = call.get("retries", 0)
            while not (yield self.attempt(call)):
                if (retries := retries - 1) < 0:
                    return False
                yield lambda resume: self.after(call.get("backoff", 0), resume)
        return True

    def run(self, requests):
        """Each request's response time, or None if it failed."""
        name, keys = next(iter(self.stations.items()))

        def arrive():
            then = self.now
            self.start(
                self.visit(name), lambda ok: self.responses.append(self.now - then if ok else None)
            )
            self.after(self.luck.expovariate(keys["arrival_rate"]), arrive)

        arrive()
        while len(self.responses) < requests:
            self.now, _, action = heapq.heappop(self.events)
            if action:
                action()
        return self.responses
